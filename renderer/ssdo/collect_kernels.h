#pragma once

#include "renderer/light/daylight.h"
#include "renderer/ssdo/point_grid.h"

namespace afar {

// Copies a grid's points out of the frame buffers. Their radiance is without the sky's light.
struct CollectPointsKernel {
  PointGrid grid;
  PointPool pool;
  PixelGrid pixels;
  const VisibilityBlock* visibility;
  const SurfaceBlock* surfaces;
  const ValueBlock<float>* sun_visibility;  // Null for points that send no bounce.
  const ColorBlock* lamp_radiance;          // Null for a scene with no lamps.
  Vec3 to_sun;
  Vec3 sun_irradiance;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    using U = UintOf<F>;
    const U column = LaneIndex<F>() + first % grid.Stride();
    const U item = pixels.Item(Min(column, U(grid.columns - 1)) * grid.spacing + grid.first_pixel.x,
                               U(first / grid.Stride() * grid.spacing + grid.first_pixel.y));
    const F depth = Select(column < grid.columns,
                           GatherPixels(visibility, &VisibilityBlock::depth, item), F(0.0f));
    const uint32_t place = grid.first_in_pool + first;
    Store(depth, pool.depth + place);
    if (!Any(depth > 0.0f)) return;

    // Each field costs a cache line, so only those that count are fetched.
    SurfaceBlock fetched = {};
    const auto fetch = [&](uint32_t(SurfaceBlock::*field)[kBlockPixels]) AFAR_INLINE_LAMBDA {
      const U bits = Select(depth > 0.0f, GatherPixels(surfaces, field, item), U(0U));
      Store(bits, fetched.*field);
      return bits;
    };
    Store(fetch(&SurfaceBlock::geometric_normal), pool.normal + place);
    if (sun_visibility == nullptr) return;
    fetch(&SurfaceBlock::base_color);
    const MaskOf<F> emits = fetch(&SurfaceBlock::emission) != 0U;
    if (Any(emits)) fetch(&SurfaceBlock::optics);
    const Surface<F> surface = LoadSurface<F>(&fetched, 0);

    const Vec3Of<F> albedo = surface.base_color * Select(emits, surface.lit, F(1.0f));
    const F sun = GatherPixels(sun_visibility, &ValueBlock<float>::value, item) *
                  Saturate(Dot(surface.geometric_normal, Splat<F>(to_sun))) * (1 / kPi);
    Vec3Of<F> radiance = surface.emission + albedo * Splat<F>(sun_irradiance) * sun;
    if (lamp_radiance != nullptr) radiance += GatherColor(lamp_radiance, item);
    Store(PackRgb9e5(albedo), pool.albedo + place);
    Store(PackRgb9e5(radiance), pool.radiance + place);
  }
};

// Turns the normals of a layer of back faces outwards, away from the camera.
struct TurnNormalsKernel {
  const VisibilityBlock* visibility;
  SurfaceBlock* surfaces;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    if (!Any(LoadPixels<F>(visibility, &VisibilityBlock::depth, first) > 0.0f)) return;
    const Surface<F> surface = LoadSurface<F>(surfaces, first);
    StorePixels(PackDirection(-surface.geometric_normal), surfaces, &SurfaceBlock::geometric_normal,
                first);
    StorePixels(PackDirection(-surface.normal), surfaces, &SurfaceBlock::normal, first);
  }
};

// The sky as a small unfolded octahedron, smooth enough for a few samples, and one gather to read.
struct SmoothSky {
  static constexpr uint32_t kSide = 32;
  static constexpr uint32_t kTexels = kSide * kSide;

  uint32_t* texels;  // PackRgb9e5.

  template <class F>
  AFAR_HD Vec3Of<F> Radiance(const Vec3Of<F>& direction) const {
    const Vec2Of<F> at = SquareFromDirection(direction);
    const auto texel = [](F along) AFAR_INLINE_LAMBDA {
      return ToUint(Clamp((along + 1.0f) * (0.5f * kSide), 0, kSide - 1));
    };
    return UnpackRgb9e5(Gather(texels, texel(at.y) * kSide + texel(at.x)));
  }
};

// An item is a texel.
struct SmoothSkyKernel {
  Daylight daylight;
  SmoothSky sky;

  AFAR_HD void Run(uint32_t index) const {
    constexpr float kRoughness = 0.2f;  // Its lobe is about a texel wide.
    const auto centre = [](uint32_t texel) AFAR_INLINE_LAMBDA {
      return (ToFloat(texel) + 0.5f) * (2.0f / SmoothSky::kSide) - 1;
    };
    const Vec3 direction =
        DirectionFromSquare({centre(index % SmoothSky::kSide), centre(index / SmoothSky::kSide)});
    sky.texels[index] =
        PackRgb9e5(daylight.map.texels != nullptr ? daylight.map.Blurred(direction, kRoughness)
                                                  : daylight.Sky(direction));
  }
};

}  // namespace afar
