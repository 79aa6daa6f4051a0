#pragma once

#include "renderer/glare/diffraction.h"

namespace afar {

// The glare's radius is where light of this wavelength meets the edge of the transform.
inline constexpr float kRimNanometres = 440;

struct SpreadOptions {
  float radius_cells = 1;  // At least 1.
  uint32_t wavelengths = 1;
  bool sharp_core = false;  // If so, the peak in the middle is cut off.

  uint32_t Reach() const { return ToUint(std::ceil(radius_cells)); }

  bool operator==(const SpreadOptions&) const = default;
};

// Turns the wave of one wavelength into the glare of white light.
class SpreadFunction {
 public:
  // Of the device's memory.
  static uint64_t BytesFor(uint32_t texels);

  explicit SpreadFunction(Device& device) : device_(device) {}

  // `wave` came through `aperture`. `values` has room for the planes of a GlareSpread.
  absl::StatusOr<GlareSpread> Compute(const RetinaWave& wave, const EyeAperture& aperture,
                                      const SpreadOptions& options, float* values);

 private:
  Device& device_;
  GlareBuffer<float> pattern_;
  PlaneSummer summer_;
};

}  // namespace afar
