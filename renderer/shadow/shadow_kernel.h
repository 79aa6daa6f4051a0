#pragma once

#include "renderer/frame/blocks.h"
#include "renderer/frame/camera.h"
#include "renderer/shadow/filter_levels.h"
#include "renderer/shadow/map_filter.h"
#include "renderer/shadow/receiver.h"

namespace afar {

// Whether the sun reaches each pixel's surface, by one look-up.
struct ShadowKernel {
  // An item is one pixel of each of these blocks, so that their waits for memory overlap.
  static constexpr uint32_t kBlocksAtOnce = 8;
  static constexpr uint32_t kGrain = 512;
  ShadowMapView map;
  Camera camera;
  PixelGrid grid;
  Vec3 to_sun;            // The light's, which may lie between two maps.
  Vec2 tap;               // This sample's point of the filter, in texels.
  float receiver_offset;  // In metres.
  bool casts_shadows;     // If not, the sun reaches all that faces it.
  const VisibilityBlock* visibility;
  const SurfaceBlock* surfaces;
  ValueBlock<float>* sun_visibility;
  float offset_per_depth = 0;  // See Receiver.

  // What it is launched with.
  uint32_t ItemCount() const {
    return (grid.BlockCount() + kBlocksAtOnce - 1) / kBlocksAtOnce * kBlockPixels;
  }

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    // Past the picture's end, it repeats the last block.
    const auto pixels = [&](uint32_t i) AFAR_INLINE_LAMBDA {
      const uint32_t block = Min(first / kBlockPixels * kBlocksAtOnce + i, grid.BlockCount() - 1);
      return block * kBlockPixels + first % kBlockPixels;
    };
    Vec3Of<F> points[kBlocksAtOnce];
    MaskOf<F> lit[kBlocksAtOnce];
    for (uint32_t i = 0; i < kBlocksAtOnce; ++i) {
      const F depth = LoadPixels<F>(visibility, &VisibilityBlock::depth, pixels(i));
      const Vec3Of<F> normal = LoadSurface<F>(surfaces, pixels(i)).geometric_normal;
      lit[i] = depth > 0.0f && Dot(normal, Splat<F>(to_sun)) > 0.0f;
      points[i] = casts_shadows && Any(lit[i])
                      ? LookUpPoint(camera.RayAt<F>(grid, pixels(i)), depth, normal, F(0.5f))
                      : Uniform3(F(0.0f));
    }
    if (casts_shadows) KeepLit(map, points, lit);
    for (uint32_t i = 0; i < kBlocksAtOnce; ++i) {
      StoreValue(Select(lit[i], F(1.0f), F(0.0f)), sun_visibility, pixels(i));
    }
  }

  template <class F>
  AFAR_HD Vec3Of<F> LookUpPoint(const CameraRay<F>& ray, F depth, const Vec3Of<F>& normal,
                                F reach) const {
    return Receiver{tap, receiver_offset, offset_per_depth}.InParallelMap(map.frame, ray, depth,
                                                                          normal, reach);
  }
};

// The same by percentage-closer filtering. It is launched with an item for each pixel.
struct FilteredShadowKernel {
  static constexpr uint32_t kGrain = 2048;

  ShadowKernel single;  // It casts shadows.
  FilterLevels levels;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const F depth = LoadPixels<F>(single.visibility, &VisibilityBlock::depth, first);
    const Vec3Of<F> normal = LoadSurface<F>(single.surfaces, first).geometric_normal;
    const MaskOf<F> active = depth > 0.0f && Dot(normal, Splat<F>(single.to_sun)) > 0.0f;
    F light = 0.0f;
    if (Any(active)) {
      const MapFrame& frame = single.map.frame;
      const CameraRay<F> ray = single.camera.RayAt<F>(single.grid, first);
      const F level = levels.Level(single.camera.PixelWidthAt(depth) * frame.texels_per_metre, ray,
                                   normal, F(ToFloat(TopFilterLevel(frame))));
      light = levels.Light(level, active, [&](UintOf<F> read, MaskOf<F> lanes) AFAR_INLINE_LAMBDA {
        const F reach = kFilterReach * ToFloat(UintOf<F>(1U) << read);
        return FilteredLight(single.map, single.LookUpPoint(ray, depth, normal, reach), read,
                             lanes);
      });
    }
    StoreValue(light, single.sun_visibility, first);
  }
};

}  // namespace afar
