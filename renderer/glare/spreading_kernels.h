#pragma once

#include "renderer/base/color.h"
#include "renderer/glare/optics_kernels.h"

// The two ways to lay the glare of a point over cells.

namespace afar {

// Lays the spread into the planes of a transform, around (0, 0), divided by their area.
struct WrapSpreadKernel {
  static constexpr uint32_t kGrain = 8192;

  GlareSpread spread;
  uint32_t reach_x;  // No more than can meet another cell.
  uint32_t reach_y;
  uint32_t width;  // The transform's.
  uint32_t height;
  GlarePlanes wrapped;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    using U = UintOf<F>;
    const U x = LaneIndex<F>() + first % wrapped.stride;
    const uint32_t y = first / wrapped.stride;
    const MaskOf<F> inside = (x <= reach_x || (x + reach_x >= width && x < width)) &&
                             (y <= reach_y || y + reach_y >= height);
    Vec3Of<F> value = Uniform3(F(0.0f));
    if (Any(inside)) {
      const U column = Select(x <= reach_x, x, x - width) + (spread.reach + GlareSpread::kMargin);
      const uint32_t row = (y <= reach_y ? y : y - height) + spread.reach;
      // The first value is a margin's zero.
      const U index = Select(inside, column + row * spread.planes.stride, U(0U));
      value = {Gather(spread.planes.Plane(0), index), Gather(spread.planes.Plane(1), index),
               Gather(spread.planes.Plane(2), index)};
    }
    wrapped.StoreRgb(value / F(ToFloat(width * height)), first);
  }
};

struct SpectrumProductKernel {
  static constexpr uint32_t kGrain = 16384;

  const Vec2* a;
  const Vec2* b;
  Vec2* product;

  AFAR_HD void Run(uint32_t index) const { product[index] = ComplexProduct(a[index], b[index]); }
};

// All the light of a square of cells, at its centre of brightness.
struct GlareSpot {
  uint32_t x;
  uint32_t y;
  Vec3 light;
};

struct GlareSpotKernel {
  static constexpr uint32_t kSide = 8;  // In cells.
  static constexpr uint32_t kGrain = 256;

  GlarePlanes cells;
  GlareSpot* spots;

  AFAR_HD static uint32_t SpotsAlong(uint32_t count) { return (count + kSide - 1) / kSide; }

  AFAR_HD void Run(uint32_t index) const {
    const uint32_t left = index % SpotsAlong(cells.width) * kSide;
    const uint32_t top = index / SpotsAlong(cells.width) * kSide;
    Vec3 light = {};
    Vec2 moment = {};
    for (uint32_t y = top; y < Min(top + kSide, cells.height); ++y) {
      for (uint32_t x = left; x < Min(left + kSide, cells.width); ++x) {
        const Vec3 color = cells.LoadRgb<float>(y * cells.stride + x);
        light += color;
        moment = moment + Vec2{ToFloat(x - left), ToFloat(y - top)} * Luminance(color);
      }
    }
    const Vec2 center = moment * (1 / Max(Luminance(light), 1e-30f));
    spots[index] = {left + ToUint(center.x + 0.5f), top + ToUint(center.y + 0.5f), light};
  }
};

// Adds up a copy of the spread at each spot.
struct GlareBillboardKernel {
  const GlareSpot* spots;
  uint32_t count;
  GlareSpread spread;
  GlarePlanes result;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const uint32_t x = first % result.stride + spread.reach + GlareSpread::kMargin;
    const uint32_t y = first / result.stride + spread.reach;
    Vec3Of<F> sum = Uniform3(F(0.0f));
    for (uint32_t i = 0; i < count; ++i) {
      // Before the spread's start, these wrap round to beyond its end.
      const uint32_t column = x - spots[i].x;
      const uint32_t row = y - spots[i].y;
      if (row >= spread.planes.height || column > spread.planes.stride - kMaxLanes) continue;
      sum +=
          spread.planes.LoadRgb<F>(row * spread.planes.stride + column) * Splat<F>(spots[i].light);
    }
    result.StoreRgb(sum, first);
  }
};

}  // namespace afar
