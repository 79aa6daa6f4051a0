#pragma once

#include "renderer/light_map/light_map_view.h"

namespace afar {

// What one map says of a point's light, from 0 for none to 1 for all.
template <class F>
struct MapLookUp {
  // Where two lit surfaces meet, the texels on one would shadow the other. This bias grows with the
  // distance to a texel's centre, so the tests that count most have least of it.
  static constexpr float kCreaseSlope = 2;

  const LightMapView& map;
  const LightMapReceiver<F>& receiver;

  AFAR_HD MaskOf<F> IsShadowedBy(const Vec2Of<F>& texel) const {
    return map.Shadows(receiver, texel, kCreaseSlope);
  }

  // The mean of the 3x3 nearest texels' tests.
  AFAR_HD F Pcf() const {
    const Vec2Of<F> middle = receiver.NearestTexel();
    F lit = 0.0f;
    for (uint32_t i = 0; i < 9; ++i) {
      const Vec2 step = {ToFloat(i % 3) - 1, ToFloat(i / 3) - 1};
      lit = lit + Select(IsShadowedBy(middle + Splat<F>(step)), F(0.0f), F(1.0f));
    }
    return lit / 9.0f;
  }

  AFAR_HD F Bilinear() const {
    const Vec2Of<F> corner = {Floor(receiver.at.x), Floor(receiver.at.y)};
    const Vec2Of<F> way = {Saturate(receiver.at.x - corner.x), Saturate(receiver.at.y - corner.y)};
    F rows[2];
    for (uint32_t y = 0; y < 2; ++y) {
      F lit[2];
      for (uint32_t x = 0; x < 2; ++x) {
        const Vec2Of<F> texel = corner + Splat<F>(Vec2{ToFloat(x), ToFloat(y)});
        lit[x] = Select(IsShadowedBy(texel), F(0.0f), F(1.0f));
      }
      rows[y] = Lerp(lit[0], lit[1], way.x);
    }
    return Lerp(rows[0], rows[1], way.y);
  }

  // 1 at a texel's centre, or within `radius` texels of it, and 0 half a texel further out.
  AFAR_HD F Confidence(F radius) const {
    const Vec2Of<F> offset = receiver.at - receiver.NearestTexel();
    return Saturate(1.0f - 2.0f * (Max(Abs(offset.x), Abs(offset.y)) - radius));
  }
};

}  // namespace afar
