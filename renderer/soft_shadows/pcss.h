#pragma once

#include "renderer/soft_shadows/movable_casters.h"
#include "renderer/soft_shadows/shadow_buffer.h"

namespace afar {

// Hard tests in one map, and Fernando's percentage-closer soft shadows. A PCSS tap lies where the
// ray to a point of the sun's disc passes the blockers, so the result stays in place whichever
// point the map was drawn from.
struct Pcss {
  static constexpr uint32_t kMaxTaps = 64;

  template <class F>
  struct Tap {
    MaskOf<F> blocked;
    F metres;  // From the receiver to the blocker.
    UintOf<F> caster;
  };

  LightMapView map;
  MovableCasters movables;
  float crease_slope;  // See LightMapReceiver::ShadowingDepth().
  uint32_t tap_count;
  // To points of the disc, from its centre outwards. Each advances by 1 along the map's rays.
  Vec3 to_disc[kMaxTaps];

  // The texel that holds a point.
  template <class F>
  AFAR_HD Tap<F> Test(const LightMapReceiver<F>& receiver, const Vec3Of<F>& point,
                      MaskOf<F> lanes) const {
    const Vec3Of<F> at = map.Project(point);
    const Vec2Of<F> texel = {Floor(at.x + 0.5f), Floor(at.y + 0.5f)};
    const F depth = map.DepthAt(texel);
    const MaskOf<F> blocked = lanes && depth < receiver.ShadowingDepth(texel, crease_slope);
    return {blocked, receiver.depth - depth, movables.At(map, texel, blocked)};
  }

  // The blockers around a point, and their caster. The taps crowd towards the point, where the
  // narrow penumbrae of near blockers have to be found.
  template <class F>
  AFAR_HD ShadowSamples<F> Search(const LightMapReceiver<F>& receiver, const Vec3Of<F>& point,
                                  MaskOf<F> lanes) const {
    ShadowSamples<F> found;
    for (uint32_t i = 0; i < tap_count; ++i) {
      const F reach = receiver.depth * Sqrt(ToFloat(i) / ToFloat(tap_count - 1));
      const Tap<F> tap = Test(receiver, point + Splat<F>(to_disc[i]) * reach, lanes);
      found.AddBlocker(tap.blocked, tap.metres);
      found.caster = MovableCasters::Join(found.caster, tap.caster);
    }
    return found;
  }

  // Sets the occlusion, and the caster that takes part in it, as if all blockers lay in one plane.
  template <class F>
  AFAR_HD void Filter(const LightMapReceiver<F>& receiver, const Vec3Of<F>& point, MaskOf<F> lanes,
                      ShadowSamples<F>& found) const {
    found.caster = MovableCasters::kNone;
    if (!Any(lanes)) return;
    const F reach = found.MeanBlockerMetres();
    F blocked = 0.0f;
    for (uint32_t i = 0; i < tap_count; ++i) {
      const Tap<F> tap = Test(receiver, point + Splat<F>(to_disc[i]) * reach, lanes);
      blocked = blocked + Select(tap.blocked, F(1.0f), F(0.0f));
      found.caster = MovableCasters::Join(found.caster, tap.caster);
    }
    found.occlusion = blocked / ToFloat(tap_count);
  }
};

}  // namespace afar
