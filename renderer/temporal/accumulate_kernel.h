#pragma once

#include "renderer/temporal/reprojection.h"

namespace afar {

// Adds one sample to a running mean.
struct AccumulateKernel {
  float weight;  // Of this one.
  const ColorBlock* sample;
  ColorBlock* mean;
  const ValueBlock<float>* coverage;  // Null unless the background is transparent.
  ValueBlock<float>* mean_coverage;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    StoreColor(Lerp(LoadColor<F>(mean, first), LoadColor<F>(sample, first), weight), mean, first);
    if (coverage == nullptr) return;
    StoreValue(Lerp(LoadValue<F>(mean_coverage, first), LoadValue<F>(coverage, first), weight),
               mean_coverage, first);
  }
};

// Anti-aliasing in motion: blends one sample with the last picture at the place where its surface
// was. At an edge that place shows two surfaces, so no test of depth can tell a stale colour. One
// counts as stale as far as it lies outside the range of the pixel and its four neighbours.
struct CarryKernel {
  Reprojection reprojection;
  float least_weight;  // Of the sample.
  const ColorBlock* sample;
  const ColorBlock* last;
  ColorBlock* result;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    using U = UintOf<F>;
    const PixelGrid& grid = reprojection.grid;
    const Vec3Of<F> own = LoadColor<F>(sample, first);
    const Vec2Of<U> pixel = grid.Pixel<F>(first);
    const U x = pixel.x - grid.left;
    const U y = pixel.y - grid.top;
    const Vec3Of<F> left = GatherColor(sample, grid.Item(Max(x, U(1U)) - 1U, y));
    const Vec3Of<F> above = GatherColor(sample, grid.Item(x, Max(y, U(1U)) - 1U));
    const Vec3Of<F> right = GatherColor(sample, grid.Item(Min(x + 1U, U(grid.width - 1)), y));
    const Vec3Of<F> below = GatherColor(sample, grid.Item(x, Min(y + 1U, U(grid.height - 1))));
    const Vec3Of<F> low = Min(Min(Min(left, right), Min(above, below)), own);
    const Vec3Of<F> high = Max(Max(Max(left, right), Max(above, below)), own);

    const HistoryTaps<F> taps = reprojection.AnySurface<F>(first);
    const Vec3Of<F> carried = {taps.Blend(last, &ColorBlock::red),
                               taps.Blend(last, &ColorBlock::green),
                               taps.Blend(last, &ColorBlock::blue)};
    // Reading between pixels blurs, so a history that was read there is kept for less long.
    F sharpness = 0.0f;
    for (const F& weight : taps.weights) sharpness = sharpness + weight * weight;
    const F weight = Max(Lerp(F(kBlurredWeight), F(kSharpWeight), sharpness), F(least_weight));
    StoreColor(Select(taps.found, Lerp(Min(Max(carried, low), high), own, weight), own), result,
               first);
  }

 private:
  static constexpr float kSharpWeight = 0.15f;
  static constexpr float kBlurredWeight = 0.45f;
};

}  // namespace afar
