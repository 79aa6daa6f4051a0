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
    // Wide lanes take a whole block at its first item, so that its halves share their points and
    // their waits overlap.
    constexpr uint32_t kItems = kLaneCount<F> == 1 ? 1 : kBlockPixels;
    constexpr uint32_t kPackets = kItems / kLaneCount<F>;
    if (first % kItems != 0) return;
    Prefetch(first / kBlockPixels);
    const Vec2Of<uint32_t> corner = pixels.Pixel<float>(first);
    Packet<F> packets[kPackets];
    MaskOf<F> hit = false;
    ForEach(packets, [&](Packet<F>& packet, uint32_t item) AFAR_INLINE_LAMBDA {
      const UintOf<F> within = LaneIndex<F>() + item;
      const Vec2Of<UintOf<F>> pixel = {(within & 3U) + corner.x, (within >> 2U) + corner.y};
      const F depth = LoadPixels<F>(visibility, &VisibilityBlock::depth, first + item);
      hit = hit || depth > 0.0f;
      packet = {AmongPoints(pixel),
                depth,
                camera.RayAt(ToFloat(pixel.x), ToFloat(pixel.y)).At(depth),
                Square(grid.slack.At(depth)),
                {},
                {},
                0.0f};
    });
    if (!Any(hit)) return;

    // The pixels lie within a few points, so all take each of those in turn, with no gather.
    const Vec2Of<uint32_t> low = AmongPoints(corner);
    const Vec2Of<uint32_t> high = AmongPoints(Vec2Of<uint32_t>{
        corner.x + (kItems - 1) % kBlockSide, corner.y + (kItems - 1) / kBlockSide});
    for (uint32_t row = low.y / kParts; row * kParts < high.y + kParts; ++row) {
      for (uint32_t column = low.x / kParts; column * kParts < high.x + kParts; ++column) {
        if (!(pool.Depth<float>(grid, row * grid.Stride() + column) > 0)) continue;
        ForEach(packets,
                [&](Packet<F>& packet, uint32_t) AFAR_INLINE_LAMBDA { Take(column, row, packet); });
      }
    }
    ForEach(packets, [&](Packet<F>& packet, uint32_t item) AFAR_INLINE_LAMBDA {
      const F scale = 1.0f / Max(packet.total, F(1e-30f));
      const Vec3Of<F> open_sky = daylight.Ambient(LoadSurface<F>(surfaces, first + item).normal);
      const Vec3Of<F> change = (packet.bounce - open_sky * packet.hidden) * scale;
      StoreValue(PackRgb9e5(open_sky + change), ambient, first + item);
    });
  }

 private:
  static constexpr uint32_t kParts = 32;

  template <class F>
  struct Packet {
    Vec2Of<UintOf<F>> at;  // See AmongPoints().
    F depth;
    Vec3Of<F> position;
    F squared_slack;
    // Weighted sums.
    Vec3Of<F> hidden;
    Vec3Of<F> bounce;
    F total;
  };

  // `visit` also gets the packet's first item, counted from that of the first packet.
  template <class F, size_t kCount, class Visit>
  AFAR_HD static void ForEach(Packet<F> (&packets)[kCount], Visit visit) {
    static_assert(kCount <= 2);
    visit(packets[0], 0U);
    if constexpr (kCount == 2) visit(packets[1], kLaneCount<F>);
  }

  template <class F>
  AFAR_HD void Take(uint32_t column, uint32_t row, Packet<F>& packet) const {
    const auto tent = [](UintOf<F> place, uint32_t middle) AFAR_INLINE_LAMBDA {
      return Max(float{kParts} - Abs(ToFloat(place - middle * kParts)), F(0.0f));
    };
    const uint32_t point = row * grid.Stride() + column;
    // The plane of a point on an outline passes through all that lies behind it.
    const F apart = Max(Square(Dot(Splat<F>(planes.normal.At<float>(point)), packet.position) -
                               planes.offset[point]),
                        Square((packet.depth - pool.Depth<float>(grid, point)) * 0.03f));
    // About slack^2 / (slack^2 + apart), with no division: a float's bits are near its logarithm.
    const UintOf<F> fall =
        FloatBits(packet.squared_slack + apart) - FloatBits(packet.squared_slack);
    const F likeness = FloatFromBits(FloatBits(1.0f) - Min(fall, UintOf<F>(40U << 23U)));
    const F weight = tent(packet.at.x, column) * tent(packet.at.y, row) * likeness;
    packet.hidden += Splat<F>(light.hidden.At<float>(point)) * weight;
    packet.bounce += Splat<F>(light.bounce.At<float>(point)) * weight;
    packet.total = packet.total + weight;
  }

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
    const uint32_t ahead = Min(block + 6, pixels.BlockCount() - 1);
    __builtin_prefetch(visibility[ahead].depth);
    __builtin_prefetch(surfaces[ahead].normal);
#endif
  }
};

}  // namespace afar
