#pragma once

#include "renderer/base/vec.h"

namespace afar {

// The least multiple of kMaxLanes from `count` on.
AFAR_HD uint32_t WholeLanes(uint32_t count) {
  return (count + kMaxLanes - 1) / kMaxLanes * kMaxLanes;
}

// values[index] and values[index + 1].
template <class U>
AFAR_HD auto GatherNeighbours(const float* values, U index) {
  U first;
  U second;
  GatherPair(reinterpret_cast<const uint32_t*>(values), index, first, second);
  return Vec2Of<decltype(ToFloat(index))>{FloatFromBits(first), FloatFromBits(second)};
}

// Planes of floats, row by row, one after another: red, green and blue, or just one.
struct GlarePlanes {
  float* values = nullptr;
  // What Sample() sees. Each row holds at least one finite value more.
  uint32_t width = 0;
  uint32_t height = 0;
  uint32_t stride = 0;  // A multiple of kMaxLanes in planes that a kernel fills.
  uint32_t step = 0;    // From one plane to the next. With 0, one plane serves as grey.

  AFAR_HD float* Plane(uint32_t plane) const { return values + size_t{plane} * step; }

  // Bilinear, with the first value at (0, 0). Outside, the edge goes on.
  template <class F>
  AFAR_HD F Sample(uint32_t plane, F x, F y) const {
    x = Clamp(x, 0, ToFloat(width - 1));
    y = Clamp(y, 0, ToFloat(height - 1));
    const UintOf<F> column = ToUint(x);
    const UintOf<F> row = ToUint(y);
    const UintOf<F> below = Min(row + 1U, UintOf<F>(height - 1));
    const Vec2Of<F> pair =
        Lerp(GatherNeighbours(Plane(plane), row * stride + column),
             GatherNeighbours(Plane(plane), below * stride + column), y - ToFloat(row));
    return Lerp(pair.x, pair.y, x - ToFloat(column));
  }

  // The same for three planes, with no gathers, where all lanes lie within 1 of `least` and not
  // below it.
  template <class F>
  AFAR_HD Vec3Of<F> SampleRgbNear(Vec2 least, F x, F y) const {
    x = Clamp(x, 0, ToFloat(width - 1));
    y = Clamp(y, 0, ToFloat(height - 1));
    const uint32_t left = ToUint(Clamp(least.x, 0, ToFloat(width - 1)));
    const uint32_t top = ToUint(Clamp(least.y, 0, ToFloat(height - 1)));
    const auto tent = [](F place, uint32_t index) AFAR_INLINE_LAMBDA {
      return Max(1.0f - Abs(place - ToFloat(index)), F(0.0f));
    };
    const F weights[3] = {tent(x, left), tent(x, left + 1), tent(x, left + 2)};
    Vec3Of<F> sum = Uniform3(F(0.0f));
    for (uint32_t row = top; row < Min(top + 3, height); ++row) {
      const auto part = [&](uint32_t i) AFAR_INLINE_LAMBDA {
        return Splat<F>(LoadRgb<float>(row * stride + Min(left + i, width - 1))) * weights[i];
      };
      sum += (part(0) + part(1) + part(2)) * tent(y, row);
    }
    return sum;
  }

  template <class F>
  AFAR_HD Vec3Of<F> LoadRgb(uint32_t index) const {
    return {Load<F>(Plane(0) + index), Load<F>(Plane(1) + index), Load<F>(Plane(2) + index)};
  }
  template <class F>
  AFAR_HD void StoreRgb(const Vec3Of<F>& color, uint32_t index) const {
    Store(color.x, Plane(0) + index);
    Store(color.y, Plane(1) + index);
    Store(color.z, Plane(2) + index);
  }
};

// The glare of one white point: the share of its light that each cell around it gets. Rows have
// zeros on both sides, so that lanes may hang over their ends.
struct GlareSpread {
  static constexpr uint32_t kMargin = kMaxLanes;

  GlarePlanes planes;
  uint32_t reach = 0;  // In cells from the middle one.
  Vec3 share = {};     // The sum of each plane.

  // With no values yet.
  AFAR_HD static GlareSpread Reaching(uint32_t reach) {
    const uint32_t side = 2 * reach + 1;
    const uint32_t stride = WholeLanes(side + 2 * kMargin);
    return {{nullptr, stride - 1, side, stride, stride * side}, reach};
  }
};

// Each item adds up one column of a plane.
struct GlareColumnSumKernel {
  static constexpr uint32_t kGrain = 128;

  GlarePlanes planes;
  float* sums;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const float* column = planes.Plane(first / planes.stride) + first % planes.stride;
    F sum = 0.0f;
    for (size_t y = 0; y < planes.height; ++y) sum = sum + Load<F>(column + y * planes.stride);
    Store(sum, sums + first);
  }
};

}  // namespace afar
