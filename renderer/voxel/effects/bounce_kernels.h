#pragma once

#include "renderer/voxel/effects/seen_voxels.h"
#include "renderer/voxel/effects/voxel_paths.h"

// Interleaved sampling. The 16 pixels of a block gather from 16 strata of the hemisphere, and then
// share what they found. A packet holds the same pixel of 4x4 blocks, so its rays are near
// parallel.

namespace afar {

// The order of those packets: by group of 4x4 blocks, then by pixel. A lane is a block of the
// group.
struct InterleavedGrid {
  PixelGrid pixels;

  AFAR_HD uint32_t GroupColumns() const { return (pixels.BlockColumns() + 3) / 4; }
  AFAR_HD uint32_t PacketCount() const {
    return GroupColumns() * ((pixels.BlockRows() + 3) / 4) * kBlockPixels;
  }

  // Columns and rows count from the grid's own top left, and may lie past its last block.
  template <class F>
  AFAR_HD Vec2Of<UintOf<F>> Pixel(uint32_t first) const {
    const uint32_t group = first >> 8U;
    const UintOf<F> lane = LaneIndex<F>() + (first & 15U);
    return {((lane & 3U) << 2U) + (group % GroupColumns() * 16 + (first >> 4U & 3U)),
            (lane & 12U) + (group / GroupColumns() * 16 + (first >> 6U & 3U))};
  }
  template <class U>
  AFAR_HD auto Holds(U x, U y) const {
    return x < pixels.BlockColumns() * kBlockSide && y < pixels.BlockRows() * kBlockSide;
  }
  template <class U>
  AFAR_HD U Item(U x, U y) const {
    return ((y >> 4U) * GroupColumns() + (x >> 4U)) << 8U | (y & 3U) << 6U | (x & 3U) << 4U |
           (y & 12U) | (x >> 2U & 3U);
  }
};

// One packet's finds.
struct alignas(64) BounceBlock {
  uint32_t light[kBlockPixels];  // The mean radiance of its rays (PackRgb9e5).
  uint32_t normal[kBlockPixels];
  float depth[kBlockPixels];  // 0 where no ray was cast.
};

// Casts the rays. It is launched with 16 items for each packet.
struct BounceKernel {
  static constexpr uint32_t kGrain = 256;

  VoxelPaths paths;
  SeenSurfaces seen;
  uint32_t ray_count;
  uint32_t sample;
  uint32_t spread;  // Of PathPoints.
  BounceBlock* found;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    using U = UintOf<F>;
    const PixelGrid& grid = seen.grid;
    const Vec2Of<U> place = InterleavedGrid{grid}.Pixel<F>(first);
    const MaskOf<F> inside = InterleavedGrid{grid}.Holds(place.x, place.y);
    const U item = Select(inside, grid.Item(place.x, place.y), U(0U));
    const F depth = GatherPixels(seen.visibility, &VisibilityBlock::depth, item);
    const U lit = GatherPixels(seen.surfaces, &SurfaceBlock::optics, item) >> 24U;
    const MaskOf<F> active = inside && depth > 0.0f && lit != 0U;
    const U packed_normal = GatherPixels(seen.surfaces, &SurfaceBlock::normal, item);
    Vec3Of<F> sum = {};
    if (Any(active)) {
      const Vec2Of<U> pixel = {place.x + grid.left, place.y + grid.top};
      const Vec3Of<F> normal = UnpackDirection(packed_normal);
      const RayStart<F> start =
          StartOfPixel(paths.rays, seen.camera.RayAt(ToFloat(pixel.x), ToFloat(pixel.y)), depth,
                       GatherPixels(seen.visibility, &VisibilityBlock::instance, item), normal);
      const Vec3Of<F> origin = paths.rays.Origin(start, active);
      for (uint32_t round = sample * ray_count; round < (sample + 1) * ray_count; ++round) {
        // In 16 rounds each pixel visits every stratum.
        const PathPoints<F> points = {round * 16 + ((first >> 4U) + round * 7) % 16,
                                      Hash(pixel.y << 16U | pixel.x) + round, spread};
        const PathRay<F> ray = paths.MatteRay(origin, start.level, normal, points, 0);
        sum += paths.Radiance(ray, paths.daylight.Sky(ray.ray.direction), 1, points, active);
      }
    }
    StorePixels(PackRgb9e5(sum / F(ToFloat(ray_count))), found, &BounceBlock::light, first);
    StorePixels(packed_normal, found, &BounceBlock::normal, first);
    StorePixels(Select(active, depth, F(0.0f)), found, &BounceBlock::depth, first);
  }
};

// Gives each pixel the mean of those of the 7x7 pixels around it that lie in its plane. Their
// weights form a tent, under which every stratum counts the same.
struct BounceFilterKernel {
  static constexpr uint32_t kReach = kBlockSide - 1;

  SecondaryRays rays;
  SeenSurfaces seen;
  const BounceBlock* found;
  ValueBlock<uint32_t>* ambient;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    using U = UintOf<F>;
    const F depth = seen.Depth<F>(first);
    if (!Any(depth > 0.0f)) return;
    const PixelGrid& grid = seen.grid;
    const Vec2Of<U> pixel = grid.Pixel<F>(first);
    const Vec3Of<F> point = seen.camera.RayAt<F>(grid, first).At(depth);
    const Vec3Of<F> normal = LoadSurface<F>(seen.surfaces, first).normal;
    const U level = LevelInTags(LoadPixels<F>(seen.visibility, &VisibilityBlock::instance, first));
    const F thickness = rays.Thickness(level, normal) + seen.camera.PixelWidthAt(depth);

    const auto tent = [](uint32_t tap)
                          AFAR_INLINE_LAMBDA { return ToFloat(Min(tap, 2 * kReach - tap) + 1); };
    Vec3Of<F> sum = {};
    F total = 0.0f;
    for (uint32_t row = 0; row <= 2 * kReach; ++row) {
      for (uint32_t column = 0; column <= 2 * kReach; ++column) {
        // What is left of the grid or above it wraps around, and so is outside too.
        const U x = pixel.x + (column - kReach - grid.left);
        const U y = pixel.y + (row - kReach - grid.top);
        const MaskOf<F> inside = InterleavedGrid{grid}.Holds(x, y);
        const U item = Select(inside, InterleavedGrid{grid}.Item(x, y), U(0U));
        const F other_depth = GatherPixels(found, &BounceBlock::depth, item);
        const Vec3Of<F> other =
            seen.camera.RayAt(ToFloat(x + grid.left), ToFloat(y + grid.top)).At(other_depth);
        const MaskOf<F> alike =
            inside && other_depth > 0.0f && Abs(Dot(other - point, normal)) <= thickness &&
            Dot(UnpackDirection(GatherPixels(found, &BounceBlock::normal, item)), normal) > 0.85f;
        const F weight = Select(alike, F(tent(row) * tent(column)), F(0.0f));
        sum += UnpackRgb9e5(GatherPixels(found, &BounceBlock::light, item)) * weight;
        total = total + weight;
      }
    }
    StoreValue(PackRgb9e5(sum / Max(total, F(1.0f))), ambient, first);
  }
};

}  // namespace afar
