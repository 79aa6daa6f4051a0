#pragma once

#include <cstdint>

namespace afar {

// Number `index` of the Halton sequence in a prime base, from 0 to 1. Number 0 is 0.
inline float Halton(uint32_t index, uint32_t base) {
  double value = 0;
  double digit_weight = 1;
  for (; index > 0; index /= base) {
    digit_weight /= base;
    value += digit_weight * (index % base);
  }
  return static_cast<float>(value);
}

}  // namespace afar
