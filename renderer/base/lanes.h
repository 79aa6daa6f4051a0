#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "renderer/base/host_device.h"

// Kernels are templates over a lane type F. It is `float` for one lane (CUDA, and host code), or a
// WideFloat of 8 or 16 lanes (wide_lanes.h). This file is the vocabulary that works on both, with
// the one-lane meaning of each word. Every width gives the same bits.
//
// UintOf<F> has + - * & | ^ << >> and unsigned comparisons. MaskOf<F> has && || and !, which do not
// short-circuit on wide lanes. Branch on Any() or All(), and merge with Select().

namespace afar {

template <class F>
struct LaneTraits {
  using Uint = typename F::Uint;
  using Mask = typename F::Mask;
  static constexpr uint32_t kCount = F::kCount;
};

template <>
struct LaneTraits<float> {
  using Uint = uint32_t;
  using Mask = bool;
  static constexpr uint32_t kCount = 1;
};

template <class F>
using UintOf = typename LaneTraits<F>::Uint;
template <class F>
using MaskOf = typename LaneTraits<F>::Mask;
template <class F>
inline constexpr uint32_t kLaneCount = LaneTraits<F>::kCount;

// The widest lane type. Every other width divides it.
inline constexpr uint32_t kMaxLanes = 16;

AFAR_HD bool Any(bool mask) { return mask; }
AFAR_HD bool All(bool mask) { return mask; }
AFAR_HD float Select(bool mask, float yes, float no) { return mask ? yes : no; }
AFAR_HD uint32_t Select(bool mask, uint32_t yes, uint32_t no) { return mask ? yes : no; }

// If either argument is NaN these return `b`, so Max(x, 0.0f) turns NaN into 0.
AFAR_HD float Min(float a, float b) { return a < b ? a : b; }
AFAR_HD float Max(float a, float b) { return a > b ? a : b; }
AFAR_HD uint32_t Min(uint32_t a, uint32_t b) { return a < b ? a : b; }
AFAR_HD uint32_t Max(uint32_t a, uint32_t b) { return a > b ? a : b; }

AFAR_HD float Abs(float x) { return fabsf(x); }
AFAR_HD float Sqrt(float x) { return sqrtf(x); }
AFAR_HD float Floor(float x) { return floorf(x); }
AFAR_HD float CopySign(float magnitude, float sign) { return copysignf(magnitude, sign); }

// These two read and write the integer as signed, in two's complement. ToUint() rounds towards zero
// and needs |x| < 2^31.
AFAR_HD float ToFloat(uint32_t x) { return static_cast<float>(static_cast<int32_t>(x)); }
AFAR_HD uint32_t ToUint(float x) { return static_cast<uint32_t>(static_cast<int32_t>(x)); }

AFAR_HD uint32_t FloatBits(float x) {
#ifdef __CUDA_ARCH__
  return __float_as_uint(x);
#else
  return __builtin_bit_cast(uint32_t, x);
#endif
}
AFAR_HD float FloatFromBits(uint32_t bits) {
#ifdef __CUDA_ARCH__
  return __uint_as_float(bits);
#else
  return __builtin_bit_cast(float, bits);
#endif
}

AFAR_HD uint32_t PopCount(uint32_t x) {
#ifdef __CUDA_ARCH__
  return __popc(x);
#else
  return __builtin_popcount(x);
#endif
}

// 0, 1, 2 and so on, across the lanes.
template <class F>
AFAR_HD UintOf<F> LaneIndex() {
  if constexpr (kLaneCount<F> == 1) {
    return 0;
  } else {
    return UintOf<F>::Iota();
  }
}

// Consecutive values, one to a lane. No alignment is needed.
template <class F>
AFAR_HD F Load(const float* from) {
  if constexpr (kLaneCount<F> == 1) {
    return *from;
  } else {
    return F::Load(from);
  }
}
template <class F>
AFAR_HD UintOf<F> Load(const uint32_t* from) {
  if constexpr (kLaneCount<F> == 1) {
    return *from;
  } else {
    return UintOf<F>::Load(from);
  }
}
AFAR_HD void Store(float value, float* to) { *to = value; }
AFAR_HD void Store(uint32_t value, uint32_t* to) { *to = value; }

// base[index] in every lane, so every lane's index must be valid, and below 2^31.
AFAR_HD float Gather(const float* base, uint32_t index) { return base[index]; }
AFAR_HD uint32_t Gather(const uint32_t* base, uint32_t index) { return base[index]; }

// base[index] and base[index + 1]: on wide lanes, half the loads of two gathers.
AFAR_HD void GatherPair(const uint32_t* base, uint32_t index, uint32_t& first, uint32_t& second) {
  first = base[index];
  second = base[index + 1];
}

// The value in the first lane of `mask`, which must not be empty.
AFAR_HD uint32_t FirstActive(uint32_t value, bool /*mask*/) { return value; }

// Across the lanes.
AFAR_HD uint32_t LaneBits(bool mask) { return mask ? 1U : 0U; }
AFAR_HD uint32_t ReduceMin(uint32_t value) { return value; }
AFAR_HD uint32_t ReduceMax(uint32_t value) { return value; }
AFAR_HD float ReduceMin(float value) { return value; }
AFAR_HD float ReduceMax(float value) { return value; }

// Calls `visit(value, lanes)` once for each distinct value of `key` among the `active` lanes.
// Neighbouring pixels mostly share a triangle or a material, so this beats gathering its fields.
template <class U, class M, class Visit>
AFAR_HD void ForEachDistinct(U key, M active, Visit visit) {
  while (Any(active)) {
    const uint32_t value = FirstActive(key, active);
    const M lanes = active && key == value;
    visit(value, lanes);
    active = active && !lanes;
  }
}

// NaN gives `low`.
template <class F>
AFAR_HD F Clamp(F x, float low, float high) {
  return Min(Max(x, F(low)), F(high));
}
template <class F>
AFAR_HD F Saturate(F x) {
  return Clamp(x, 0.0f, 1.0f);
}
template <class F>
AFAR_HD F Square(F x) {
  return x * x;
}
template <class T, class F>
AFAR_HD T Lerp(const T& a, const T& b, F t) {
  return a + (b - a) * t;
}

// log2(x) for x > 0, within 2e-4.
template <class F>
AFAR_HD F FastLog2(F x) {
  const UintOf<F> bits = FloatBits(x);
  const F m = FloatFromBits((bits & 0x007fffffU) | 0x3f800000U) - 1.0f;
  const F fraction = m + m * (1.0f - m) * (0.43807325f + m * (-0.23669342f + m * 0.08030730f));
  return ToFloat(bits >> 23U) - 127.0f + fraction;
}

// 2^x, within 1e-5 of its value; x is clamped to +-126.
template <class F>
AFAR_HD F FastExp2(F x) {
  x = Clamp(x, -126.0f, 126.0f);
  const F whole = Floor(x);
  const F f = x - whole;
  const F power =
      1.0f + f * (0.69304402f + f * (0.24128269f + f * (0.05224089f + f * 0.01342655f)));
  return power * FloatFromBits((ToUint(whole) + 127U) << 23U);
}

}  // namespace afar
