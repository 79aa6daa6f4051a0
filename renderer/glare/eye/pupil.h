#pragma once

#include <cstdint>

namespace afar {

inline constexpr float kNarrowestPupilMillimetres = 1;
inline constexpr float kWidestPupilMillimetres = 9;

// Moon and Spencer's diameter, in millimetres, for a field of this many candelas per square metre.
float AdaptedPupil(float luminance);

// The diameter at a moment, as it pulses about `mean_millimetres`: the hippus. `amount` scales
// that.
float PulsingPupil(float mean_millimetres, double seconds, float amount, uint32_t seed);

}  // namespace afar
