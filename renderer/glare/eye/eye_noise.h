#pragma once

#include <cmath>
#include <cstdint>

#include "renderer/base/random.h"

namespace afar {

// Each part of the eye draws its own numbers, so that changing one leaves the others as they are.
enum class EyePart : uint32_t {
  kCornea,
  kHippus,
  kFibres,
  kLensParticles,
  kSlowMuscle,
  kFastMuscle,
  kVitreous,
  kSaccades,
  kLashes,
  kBlinks,
};

// Chance that depends on a seed and a place alone, so that any moment can be had at once.
class EyeNoise {
 public:
  EyeNoise(uint32_t seed, EyePart part, int64_t branch = 0)
      : key_(Mix(Mix(Hash(seed + 1), static_cast<int64_t>(part)), branch)) {}

  // The next of a sequence, from `low` to `high`.
  float Next(float low = -1, float high = 1) { return Lerp(low, high, Unit(drawn_++)); }

  // Value noise from -1 to 1, with one random value at each whole `place`.
  float Smooth(double place) const {
    const double whole = std::floor(place);
    const auto index = static_cast<int64_t>(whole);
    const auto t = static_cast<float>(place - whole);
    return 2 * Lerp(Unit(index), Unit(index + 1), t * t * (3 - 2 * t)) - 1;
  }

  // Three octaves of that, also from -1 to 1. The offsets keep them from sharing values.
  float ThreeOctaves(double place) const {
    return (4 * Smooth(place) + 2 * Smooth(2 * place + 1000.3) + Smooth(4 * place + 2000.7)) / 7;
  }

 private:
  static uint32_t Mix(uint32_t key, int64_t value) {
    return Hash(key + Hash(static_cast<uint32_t>(value) + 0x9e3779b9U));
  }
  float Unit(int64_t index) const { return UnitFromBits(Mix(key_, index)); }

  uint32_t key_;
  int64_t drawn_ = 0;
};

}  // namespace afar
