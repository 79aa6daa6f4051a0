#pragma once

#if defined(AFAR_KERNEL_AVX2) || defined(AFAR_KERNEL_AVX512)
#include <immintrin.h>
#endif

#include "renderer/base/lanes.h"

// From lanes to bits, for walks that steer by scalar masks.

namespace afar {

// The place of the lowest set bit. `bits` is not 0.
AFAR_HD uint32_t LowestBit(uint32_t bits) {
#ifdef __CUDA_ARCH__
  return __ffs(bits) - 1;
#else
  return __builtin_ctz(bits);
#endif
}

// The bits that any lane has.
AFAR_HD uint32_t ReduceOr(uint32_t value) { return value; }

#if defined(AFAR_KERNEL_AVX2) || defined(AFAR_KERNEL_AVX512)

template <class U>
AFAR_HD uint32_t ReduceOr(U value) {
#ifdef AFAR_KERNEL_AVX512
  // The forms with no mask draw a false warning from GCC 12.
  const __m256i eight = _mm256_or_si256(_mm512_maskz_extracti32x8_epi32(0xff, value.raw.raw, 0),
                                        _mm512_maskz_extracti32x8_epi32(0xff, value.raw.raw, 1));
#else
  const __m256i eight = value.raw.raw;
#endif
  const __m128i four =
      _mm_or_si128(_mm256_castsi256_si128(eight), _mm256_extracti128_si256(eight, 1));
  const uint64_t two = _mm_cvtsi128_si64(_mm_or_si128(four, _mm_unpackhi_epi64(four, four)));
  return static_cast<uint32_t>(two | two >> 32U);
}

#endif

}  // namespace afar
