#pragma once

#include "renderer/glare/planes.h"
#include "renderer/glare/spectrum.h"

// From the aperture to the glare of a white point. A Vec2 holds a complex number.

namespace afar {

AFAR_HD Vec2 ComplexProduct(Vec2 a, Vec2 b) {
  return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x};
}

// The wave just behind the aperture. One that is wider than the transform is folded over, which
// gives exact samples of its pattern, only further apart.
struct PupilWaveKernel {
  static constexpr uint32_t kGrain = 16384;

  const float* aperture;
  uint32_t side;
  const Vec2* phase;  // For each column or row: the Fresnel term is a product of the two.
  uint32_t texel_bits;
  Vec2* wave;

  AFAR_HD void Run(uint32_t index) const {
    const uint32_t texels = 1U << texel_bits;
    Vec2 sum = {};
    for (uint32_t y = index >> texel_bits; y < side; y += texels) {
      for (uint32_t x = index & (texels - 1); x < side; x += texels) {
        sum = sum + ComplexProduct(phase[x], phase[y]) * aperture[y * side + x];
      }
    }
    wave[index] = sum;
  }
};

// Adds the transform of the aperture as drawn up to one plane. What a plane adds is the difference
// of two such transforms, so each enters with its own plane's phase, less the next one's.
struct PlaneWaveKernel {
  static constexpr uint32_t kGrain = 16384;

  const Vec2* transform;
  const Vec2* own_phase;   // Null for the pupil's plane, which comes first.
  const Vec2* next_phase;  // Null for the last.
  uint32_t texel_bits;
  Vec2* sum;

  AFAR_HD void Run(uint32_t index) const {
    const uint32_t x = index & ((1U << texel_bits) - 1);
    const uint32_t y = index >> texel_bits;
    Vec2 weight = own_phase != nullptr ? ComplexProduct(own_phase[x], own_phase[y]) : Vec2{1, 0};
    if (next_phase != nullptr) weight = weight - ComplexProduct(next_phase[x], next_phase[y]);
    const Vec2 part = ComplexProduct(weight, transform[index]);
    sum[index] = own_phase != nullptr ? sum[index] + part : part;
  }
};

// The share of the light in each texel of a square pattern, with the axis in the middle one.
struct PatternKernel {
  const float* wave;  // On the retina, with the axis at (0, 0).
  uint32_t texels;
  float share_per_power;
  float most_share;  // Of one texel of the wave.
  float merge;       // Texels of the wave along one of the pattern: 1 or more.
  GlarePlanes pattern;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const float middle = ToFloat(pattern.height - 1) / 2;
    const uint32_t column = first % pattern.stride;
    const F left = (ToFloat(LaneIndex<F>() + column) - middle - 0.5f) * merge;
    const float top = (ToFloat(first / pattern.stride) - middle - 0.5f) * merge;
    const uint32_t taps = column >= pattern.width ? 0 : (merge > 1 ? ToUint(merge) + 2 : 1);
    F sum = 0.0f;
    for (uint32_t j = 0; j < taps; ++j) {
      const float y = Floor(top + 0.5f) + ToFloat(j);
      const float height = Overlap(y, top);
      for (uint32_t i = 0; i < taps && height > 0; ++i) {
        const F x = Floor(left + 0.5f) + ToFloat(i);
        const Vec2Of<F> value = GatherNeighbours(
            wave, ((ToUint(x) & (texels - 1)) + (ToUint(y) & (texels - 1)) * texels) << 1U);
        const F share = (Square(value.x) + Square(value.y)) * share_per_power;
        sum = sum + Min(share, F(most_share)) * Overlap(x, left) * height;
      }
    }
    Store(sum, pattern.values + first);
  }

 private:
  // Of a texel of the wave with the pattern's that begins at `start`.
  template <class F>
  AFAR_HD F Overlap(F texel, F start) const {
    const F length = Min(texel + 0.5f, start + merge) - Max(texel - 0.5f, start);
    return Select(Abs(texel) < ToFloat(texels) / 2, Max(length, F(0.0f)), F(0.0f));
  }
};

// Adds up a copy of the pattern for each wavelength, scaled in proportion to it.
struct SpectralSpreadKernel {
  static constexpr uint32_t kGrain = 1024;
  // The glare fades out over this share of its radius.
  static constexpr float kFade = 0.3f;

  struct Copy {
    float texels_per_cell;
    Vec3 weight;
  };

  GlarePlanes pattern;
  float radius;  // In cells.
  uint32_t copy_count;
  Copy copies[kMaxSpectralBands];
  GlareSpread spread;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const uint32_t stride = spread.planes.stride;
    const F x = ToFloat(LaneIndex<F>() + (first % stride - GlareSpread::kMargin - spread.reach));
    const F y = ToFloat(first / stride - spread.reach);
    const F fade = Saturate((1.0f - Sqrt(x * x + y * y) / radius) * (1 / kFade));
    const float middle = ToFloat(pattern.height - 1) / 2;
    Vec3Of<F> sum = Uniform3(F(0.0f));
    for (uint32_t i = Any(fade > 0.0f) ? 0 : copy_count; i < copy_count; ++i) {
      const float scale = copies[i].texels_per_cell;
      sum += Splat<F>(copies[i].weight) * pattern.Sample(0, x * scale + middle, y * scale + middle);
    }
    // Pure colours lie outside the gamut.
    sum = Max(sum * (fade * fade * (3.0f - 2.0f * fade)), Uniform3(F(0.0f)));
    spread.planes.StoreRgb(sum, first);
  }
};

struct SpreadBlendKernel {
  static constexpr uint32_t kGrain = 16384;

  const float* from;
  const float* to;
  float progress;
  float* blend;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    Store(Lerp(Load<F>(from + first), Load<F>(to + first), F(progress)), blend + first);
  }
};

}  // namespace afar
