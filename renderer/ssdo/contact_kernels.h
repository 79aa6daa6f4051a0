#pragma once

#include "renderer/base/color.h"
#include "renderer/lighting/shader.h"
#include "renderer/ssdo/blocker_search.h"

// Shadows of the sun and the lamps from the depth views, at every pixel (Ritschel 2009, 4.3.2 and
// 4.5.1).

namespace afar {

struct ContactPixels {
  SeenSurfaces seen;
  DepthScaled slack;
  BlockerSearch search;
  ShadowMarch march;

  template <class F>
  AFAR_HD GatheringPoint<F> At(uint32_t first) const {
    const F depth = seen.Depth<F>(first);
    return {seen.camera.RayAt<F>(seen.grid, first).At(depth),
            LoadSurface<F>(seen.surfaces, first).geometric_normal, slack.At(depth)};
  }
};

// Shadows pixels that the sun's map leaves lit.
struct SunContactKernel {
  static constexpr uint32_t kGrain = 512;

  ContactPixels pixels;
  Vec3 to_sun;
  // For a repair, the texel of the map, in metres. With 0, the samples reach as far as the radius.
  float texel_metres;
  ValueBlock<float>* sun_visibility;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const F before = LoadValue<F>(sun_visibility, first);
    const MaskOf<F> lit = pixels.seen.Depth<F>(first) > 0.0f && before > 0.0f;
    if (!Any(lit)) return;
    const GatheringPoint<F> point = pixels.At<F>(first);
    const bool repairs = texel_metres > 0;
    const F length =
        repairs ? BiasLength(F(texel_metres), Dot(point.normal, Splat<F>(to_sun)), point.slack)
                : pixels.search.RadiusAt(point.position);
    const Blocker<F> blocker =
        pixels.march.Towards(pixels.search, point, Splat<F>(to_sun), length, lit);
    const F left = repairs ? F(0.0f) : 1.0f - pixels.search.Weight(blocker);
    StoreValue(Select(blocker.Found(), Min(before, left), before), sun_visibility, first);
  }
};

// The lamps' light comes as one sum, with their maps' shadows. This takes the lesser of that and
// the sum with contact shadows, so that a blocker which both know counts once.
struct LampContactKernel {
  static constexpr uint32_t kGrain = 256;

  ContactPixels pixels;
  Span<const Lamp> lamps;
  float scale;
  ColorBlock* radiance;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const MaskOf<F> hit = pixels.seen.Depth<F>(first) > 0.0f;
    if (!Any(hit)) return;
    const GatheringPoint<F> point = pixels.At<F>(first);
    const F radius = pixels.search.RadiusAt(point.position);
    const Vec3Of<F> to_viewer = pixels.seen.ToViewer<F>(first);
    const Surface<F> surface = pixels.seen.At<F>(first);
    const Reflector<F> reflector(surface, to_viewer);
    Vec3Of<F> sum = {};
    MaskOf<F> is_shadowed = false;
    for (const Lamp& lamp : lamps) {
      const LampLight<F> light = lamp.At(point.position);
      const Vec3Of<F> reflected = reflector.Reflected(light.to_lamp) * light.irradiance;
      // The last tenth of the way is left out: a lamp may be mounted on a wall.
      const Blocker<F> blocker = pixels.march.Towards(pixels.search, point, light.to_lamp,
                                                      Min(radius, light.distance * 0.9f),
                                                      hit && Luminance(reflected) > 0.0f);
      sum += reflected * (1.0f - pixels.search.Weight(blocker));
      is_shadowed = is_shadowed || blocker.Found();
    }
    const Vec3Of<F> before = LoadColor<F>(radiance, first);
    StoreColor(Select(is_shadowed, Min(sum * F(scale), before), before), radiance, first);
  }
};

}  // namespace afar
