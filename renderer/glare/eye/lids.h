#pragma once

#include "renderer/glare/eye/aperture.h"

namespace afar {

// How far a blink has shut the lids at a moment, from 0 to 1.
float BlinkClosure(double seconds, float blinks_per_minute, uint32_t seed);

struct EyeLids {
  uint32_t lashes = 0;     // On the upper lid.
  float tilt_radians = 0;  // Clockwise.

  // `closure` runs from 0, wide open, to 1. `scale` is the eye's.
  void Draw(float closure, float scale, uint32_t seed, EyeAperture& aperture) const;

  bool operator==(const EyeLids&) const = default;
};

}  // namespace afar
