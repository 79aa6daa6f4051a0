#pragma once

#include "renderer/light/daylight.h"
#include "renderer/ssdo/point_grid.h"

// From the noisy light of the shaded points to smooth light at every pixel.

namespace afar {

// One axis of the geometry-aware blur. Its weights count each set of the sample table once. It
// loads, and does not use, up to `reach` values before and after the arrays that it reads.
struct BlurPointsKernel {
  static constexpr int kReach = 2;

  PointGrid grid;
  PointPool pool;
  PointPlanes planes;
  int reach;         // kReach, or 0 for no blur.
  bool is_vertical;  // That one is the second, and leaves shares in place of the sums.
  PointSums from;
  PointSums to;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const F depth = pool.Depth<F>(grid, first);
    SkySums<F> sums = {};
    Vec3Of<F> bounce = {};
    F total = 0.0f;
    if (Any(depth > 0.0f)) {
      const Vec3Of<F> position = grid.RayAt<F>(first).At(depth);
      const Vec3Of<F> normal = planes.normal.At<F>(first);
      const F per_metre = 1.0f / (grid.camera.PixelWidthAt(depth) + grid.slack.At(depth));
      const UintOf<F> along =
          is_vertical ? UintOf<F>(first / grid.Stride()) : LaneIndex<F>() + first % grid.Stride();
      const ptrdiff_t step = is_vertical ? grid.Stride() : 1;
      for (int tap = -reach; tap <= reach; ++tap) {
        // What is left of the grid or above it wraps around, and so is outside too.
        const MaskOf<F> inside =
            along + static_cast<uint32_t>(tap) < (is_vertical ? grid.rows : grid.columns);
        if (!Any(inside)) continue;
        const ptrdiff_t other = first + tap * step;
        const Vec3Of<F> other_normal = planes.normal.At<F>(other);
        const F apart = Abs(Dot(other_normal, position) - Load<F>(planes.offset + other));
        const F weight = Saturate(1.5f - apart * per_metre) *
                         Saturate(Dot(other_normal, normal) * 2.0f - 0.6f) *
                         (tap == -kReach || tap == kReach ? 0.5f : 1.0f);
        const auto add = [&](const PointVectors& values, Vec3Of<F>& sum) AFAR_INLINE_LAMBDA {
          sum = Select(inside, sum + values.At<F>(other) * weight, sum);
        };
        add(from.all, sums.all);
        add(from.light.hidden, sums.hidden);
        add(from.light.bounce, bounce);
        total = Select(inside, total + weight, total);
      }
    }
    const F scale = 1.0f / Max(total, F(1e-6f));
    if (!is_vertical) to.all.Set(first, sums.all * scale);
    to.light.hidden.Set(first, is_vertical ? sums.HiddenShare() : sums.hidden * scale);
    to.light.bounce.Set(first, bounce * scale);
  }
};

// Gives each pixel the light of those of the four points around it that share its surface. The open
// sky is taken at the pixel's own shading normal, so normal maps keep all their detail.
struct SpreadAmbientKernel {
  PointGrid grid;
  PointPool pool;
  PointPlanes planes;
  PointLight light;
  Camera camera;
  PixelGrid pixels;
  Daylight daylight;
  const VisibilityBlock* visibility;
  const SurfaceBlock* surfaces;
  ValueBlock<uint32_t>* ambient;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    using U = UintOf<F>;
    Prefetch(first / kBlockPixels);
    const F depth = LoadPixels<F>(visibility, &VisibilityBlock::depth, first);
    if (!Any(depth > 0.0f)) return;
    const Vec3Of<F> open_sky = daylight.Ambient(LoadSurface<F>(surfaces, first).normal);
    const Vec2Of<uint32_t> corner = pixels.Pixel<float>(first);
    const Vec2Of<U> pixel = {(LaneIndex<F>() & 3U) + corner.x, (LaneIndex<F>() >> 2U) + corner.y};
    const Vec3Of<F> position = camera.RayAt(ToFloat(pixel.x), ToFloat(pixel.y)).At(depth);
    const F squared_slack = Square(grid.slack.At(depth));

    // The lanes lie within a few points, so all take each of those in turn, with no gather.
    constexpr uint32_t kLastLane = kLaneCount<F> - 1;
    const Vec2Of<U> at = AmongPoints(pixel);
    const Vec2Of<uint32_t> low = AmongPoints(corner);
    const Vec2Of<uint32_t> high =
        AmongPoints(Vec2Of<uint32_t>{corner.x + (kLastLane & 3U), corner.y + (kLastLane >> 2U)});
    const auto tent = [](U place, uint32_t point) AFAR_INLINE_LAMBDA {
      return Max(float{kParts} - Abs(ToFloat(place - point * kParts)), F(0.0f));
    };
    Vec3Of<F> hidden = {};
    Vec3Of<F> bounce = {};
    F total = 0.0f;
    for (uint32_t row = low.y / kParts; row * kParts < high.y + kParts; ++row) {
      const F row_weight = tent(at.y, row) * squared_slack;
      for (uint32_t column = low.x / kParts; column * kParts < high.x + kParts; ++column) {
        const uint32_t point = row * grid.Stride() + column;
        const float point_depth = pool.Depth<float>(grid, point);
        if (!(point_depth > 0)) continue;
        // The plane of a point on an outline passes through all that lies behind it.
        const F apart = Max(
            Square(Dot(Splat<F>(planes.normal.At<float>(point)), position) - planes.offset[point]),
            Square((depth - point_depth) * 0.03f));
        const F weight = row_weight * tent(at.x, column) / (squared_slack + apart + 1e-30f);
        hidden += Splat<F>(light.hidden.At<float>(point)) * weight;
        bounce += Splat<F>(light.bounce.At<float>(point)) * weight;
        total = total + weight;
      }
    }
    const F scale = 1.0f / Max(total, F(1e-20f));
    StoreValue(PackRgb9e5(open_sky + (bounce - open_sky * hidden) * scale), ambient, first);
  }

 private:
  static constexpr uint32_t kParts = 32;

  // A pixel's column and row in the grid of points, in parts of a point. It is nudged off the
  // grid's lines, where it would have fewer points to choose from.
  template <class U>
  AFAR_HD Vec2Of<U> AmongPoints(const Vec2Of<U>& pixel) const {
    const uint32_t per_pixel = kParts >> (grid.spacing / 2);
    const auto along = [&](U place, uint32_t start, uint32_t points) AFAR_INLINE_LAMBDA {
      return Min((Max(place, U(start)) - start) * per_pixel + (grid.spacing > 1 ? 1U : 0U),
                 U((points - 1) * kParts));
    };
    return {along(pixel.x, pixels.left + grid.first_pixel.x, grid.columns),
            along(pixel.y, pixels.top + grid.first_pixel.y, grid.rows)};
  }

  // Only one line of each block is read, and a processor does not foresee such strides.
  AFAR_HD void Prefetch([[maybe_unused]] uint32_t block) const {
#ifndef __CUDACC__
    const uint32_t ahead = Min(block + 8, pixels.BlockCount() - 1);
    __builtin_prefetch(visibility[ahead].depth);
    __builtin_prefetch(surfaces[ahead].normal);
#endif
  }
};

}  // namespace afar
