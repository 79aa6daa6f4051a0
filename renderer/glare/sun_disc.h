#pragma once

#include "renderer/frame/blocks.h"
#include "renderer/frame/camera.h"

namespace afar {

// The sun's disc, which the sky leaves out. Places on it are sines of angles from its middle.
struct GlareSunDisc {
  static constexpr uint32_t kMaskSide = 64;
  static constexpr uint32_t kMaskTexels = kMaskSide * kMaskSide;

  Vec3 direction;
  Vec3 tangent;
  Vec3 bitangent;
  float radius;    // To where it has faded out.
  float softness;  // The width of its edge.
  Vec3 radiance;
  // For a square around the disc: the share of each texel where the sky shows. Null for no sun.
  float* mask = nullptr;

  template <class F>
  AFAR_HD Vec3Of<F> DirectionOf(UintOf<F> texel) const {
    const auto place = [&](UintOf<F> index) AFAR_INLINE_LAMBDA {
      return ((ToFloat(index) + 0.5f) * (2.0f / kMaskSide) - 1.0f) * radius;
    };
    const F u = place(texel & (kMaskSide - 1));
    const F v = place(texel >> 6U);
    static_assert(kMaskSide == 1U << 6U);
    return Splat<F>(tangent) * u + Splat<F>(bitangent) * v +
           Splat<F>(direction) * Sqrt(1.0f - u * u - v * v);
  }

  // The share of `radiance` that a ray of any length sees.
  template <class F>
  AFAR_HD F ShareAlong(const Vec3Of<F>& ray) const {
    const F u = Dot(ray, Splat<F>(tangent));
    const F v = Dot(ray, Splat<F>(bitangent));
    const F squared_length = Dot(ray, ray);
    const MaskOf<F> inside =
        u * u + v * v < squared_length * Square(radius) && Dot(ray, Splat<F>(direction)) > 0.0f;
    if (!Any(inside)) return 0.0f;
    const F per_length = 1.0f / Sqrt(squared_length);
    const auto index = [&](F place) AFAR_INLINE_LAMBDA {
      return ToUint(Clamp((place * per_length / radius + 1.0f) * (kMaskSide / 2.0f), 0,
                          ToFloat(kMaskSide - 1)));
    };
    const F edge = Saturate((radius - Sqrt(u * u + v * v) * per_length) / softness);
    return Select(inside, edge * Gather(mask, index(v) * kMaskSide + index(u)), F(0.0f));
  }
};

// Adds one sample of where the sky shows to the mean in the mask.
struct GlareSunMaskKernel {
  GlareSunDisc sun;
  float lowest;   // The sine of the horizon's elevation.
  Camera camera;  // With its eye at the origin.
  PixelGrid grid;
  const VisibilityBlock* visibility;
  uint32_t sample;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const Vec3Of<F> direction = sun.DirectionOf<F>(LaneIndex<F>() + first);
    const Vec3Of<F> seen = camera.Project(direction);
    const auto pixel = [](F place, uint32_t start, uint32_t size) AFAR_INLINE_LAMBDA {
      return ToUint(Clamp(place + 0.5f - ToFloat(start), 0, ToFloat(size - 1)));
    };
    const F depth = GatherPixels(
        visibility, &VisibilityBlock::depth,
        grid.Item(pixel(seen.x, grid.left, grid.width), pixel(seen.y, grid.top, grid.height)));
    F open = Select(depth == 0.0f && direction.y > lowest, F(1.0f), F(0.0f));
    if (sample > 0) open = Lerp(Load<F>(sun.mask + first), open, F(1 / ToFloat(sample + 1)));
    Store(open, sun.mask + first);
  }
};

}  // namespace afar
