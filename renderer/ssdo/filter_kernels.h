#pragma once

#include "renderer/light/daylight.h"
#include "renderer/ssdo/point_grid.h"

// From the noisy light of the shaded points to smooth light at every pixel.

namespace afar {

// One axis of the geometry-aware blur. Its weights count each set of the sample table once. It
// loads, and does not use, up to kReach values before and after the arrays that it reads.
struct BlurPointsKernel {
  static constexpr int kReach = 2;

  PointGrid grid;
  PointPool pool;
  PointPlanes planes;
  bool is_vertical;
  PointLight from;
  PointLight to;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const F depth = pool.Depth<F>(grid, first);
    Vec3Of<F> hidden = {};
    Vec3Of<F> bounce = {};
    F total = 0.0f;
    if (Any(depth > 0.0f)) {
      const Vec3Of<F> position = grid.RayAt<F>(first).At(depth);
      const Vec3Of<F> normal = planes.normal.At<F>(first);
      const F per_metre = 1.0f / (grid.camera.PixelWidthAt(depth) + grid.slack.At(depth));
      const UintOf<F> along =
          is_vertical ? UintOf<F>(first / grid.Stride()) : LaneIndex<F>() + first % grid.Stride();
      const ptrdiff_t step = is_vertical ? grid.Stride() : 1;
      for (int tap = -kReach; tap <= kReach; ++tap) {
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
        hidden = Select(inside, hidden + from.hidden.At<F>(other) * weight, hidden);
        bounce = Select(inside, bounce + from.bounce.At<F>(other) * weight, bounce);
        total = Select(inside, total + weight, total);
      }
    }
    const F scale = 1.0f / Max(total, F(1e-6f));
    to.hidden.Set(first, hidden * scale);
    to.bounce.Set(first, bounce * scale);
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
    const F depth = LoadPixels<F>(visibility, &VisibilityBlock::depth, first);
    if (!Any(depth > 0.0f)) return;
    const Vec3Of<F> position = camera.RayAt<F>(pixels, first).At(depth);
    const Vec3Of<F> normal = LoadSurface<F>(surfaces, first).normal;
    const F per_metre = 1.0f / grid.slack.At(depth);

    // The lanes lie within a few points, so all take each of those in turn, with no gather.
    const Vec2Of<F> at = AmongPoints(pixels.Pixel<F>(first));
    const Vec2 low = AmongPoints(pixels.Pixel<float>(first));
    const Vec2 high = AmongPoints(pixels.Pixel<float>(first + kLaneCount<F> - 1));
    Vec3Of<F> hidden = {};
    Vec3Of<F> bounce = {};
    F total = 0.0f;
    for (uint32_t row = ToUint(low.y); ToFloat(row) < high.y + 1; ++row) {
      const F row_weight = Max(1.0f - Abs(at.y - ToFloat(row)), F(0.0f));
      for (uint32_t column = ToUint(low.x); ToFloat(column) < high.x + 1; ++column) {
        const uint32_t point = row * grid.Stride() + column;
        const float point_depth = pool.Depth<float>(grid, point);
        if (point_depth == 0) continue;
        const Vec3Of<F> point_normal = Splat<F>(planes.normal.At<float>(point));
        // The plane of a point on an outline passes through all that lies behind it.
        const F apart = Max(Abs(Dot(point_normal, position) - planes.offset[point]),
                            Abs(depth - point_depth) * 0.03f);
        const F weight = row_weight * Max(1.0f - Abs(at.x - ToFloat(column)), F(0.0f)) *
                         Max(Dot(point_normal, normal), F(0.02f)) /
                         (1.0f + Min(Square(apart * per_metre), F(1e8f)));
        hidden += Splat<F>(light.hidden.At<float>(point)) * weight;
        bounce += Splat<F>(light.bounce.At<float>(point)) * weight;
        total = total + weight;
      }
    }
    const F scale = 1.0f / Max(total, F(1e-20f));
    const Vec3Of<F> open_sky = daylight.Ambient(normal);
    StoreValue(PackRgb9e5(open_sky + (bounce - open_sky * hidden) * scale), ambient, first);
  }

 private:
  // A pixel's column and row in the grid of points. It is nudged off the grid's lines, where it
  // would have fewer points to choose from.
  template <class U>
  AFAR_HD auto AmongPoints(const Vec2Of<U>& pixel) const -> Vec2Of<decltype(ToFloat(pixel.x))> {
    const float nudge = grid.spacing > 1 ? 0.125f : 0;
    const float per_pixel = 1 / ToFloat(grid.spacing);
    return {Clamp((ToFloat(pixel.x - (pixels.left + grid.first_pixel.x)) + nudge) * per_pixel, 0,
                  ToFloat(grid.columns - 1)),
            Clamp((ToFloat(pixel.y - (pixels.top + grid.first_pixel.y)) + nudge) * per_pixel, 0,
                  ToFloat(grid.rows - 1))};
  }
};

}  // namespace afar
