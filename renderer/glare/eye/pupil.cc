#include "renderer/glare/eye/pupil.h"

#include "renderer/glare/eye/eye_noise.h"

namespace afar {
namespace {

// Unscaled, the published formula would swing a pupil of 2 mm by 4 mm.
constexpr float kHippusMillimetres = 0.1f;

}  // namespace

float AdaptedPupil(float luminance) {
  return 4.9f - 3 * std::tanh(0.4f * (std::log10(Max(luminance, 1e-12f)) + 1));
}

float PulsingPupil(float mean_millimetres, double seconds, float amount, uint32_t seed) {
  // The noise of t / p would race whenever p changed late in a session. So it is taken for the
  // whole diameters on either side, and blended at a constant variance.
  const auto noise_at = [&](uint32_t diameter) {
    return EyeNoise(seed, EyePart::kHippus, diameter).ThreeOctaves(seconds / diameter);
  };
  const float mean = Clamp(mean_millimetres, kNarrowestPupilMillimetres, kWidestPupilMillimetres);
  const float angle = (mean - Floor(mean)) * (kPi / 2);
  const float noise =
      noise_at(ToUint(mean)) * std::cos(angle) + noise_at(ToUint(mean) + 1) * std::sin(angle);
  const float share = mean / kWidestPupilMillimetres;
  return Clamp(mean + amount * kHippusMillimetres * noise / share * Sqrt(1 - share),
               kNarrowestPupilMillimetres, kWidestPupilMillimetres);
}

}  // namespace afar
