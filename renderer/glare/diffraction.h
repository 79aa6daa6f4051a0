#pragma once

#include <absl/functional/function_ref.h>

#include <span>

#include "renderer/glare/eye/aperture.h"
#include "renderer/glare/workspace.h"

namespace afar {

struct PupilOptics {
  uint32_t texels = 0;  // Along the transform: a power of two.
  // One over the distance in the Fresnel term. 0 gives Fraunhofer diffraction.
  float defocus_diopters = 0;

  bool operator==(const PupilOptics&) const = default;
};

// Light of kPatternNanometres on the retina, in a device's memory.
struct RetinaWave {
  const float* aperture;  // As it was last drawn.
  const Vec2* values;     // Complex, row by row, with the axis at (0, 0). An open texel adds 1.
  uint32_t texels;
};

// Turns an aperture into the wave on the retina. The result lasts until the next call.
class PupilDiffraction {
 public:
  // Of the device's memory, for apertures up to `side`. It keeps room for those from the start.
  static uint64_t BytesFor(uint32_t side, uint32_t texels, bool has_planes);

  PupilDiffraction(Device& device, uint32_t most_side) : device_(device), most_side_(most_side) {}

  absl::StatusOr<RetinaWave> ThroughOnePlane(const EyeAperture& aperture,
                                             const PupilOptics& optics);

  // With more obstacles in planes behind the pupil: `draw(i)` adds to `aperture` those that lie
  // `plane_metres[i]` behind it. The waves of all planes add up as amplitudes.
  absl::StatusOr<RetinaWave> ThroughPlanes(const EyeAperture& aperture, const PupilOptics& optics,
                                           std::span<const float> plane_metres,
                                           absl::FunctionRef<void(uint32_t)> draw);

 private:
  absl::StatusOr<const Vec2*> UploadPlanePhase(float metres, uint32_t texels, uint32_t plane);

  Device& device_;
  const uint32_t most_side_;
  KeptFft fft_;
  std::vector<Vec2> host_phase_;
  GlareBuffer<float> aperture_;
  GlareBuffer<Vec2> pupil_phase_;
  GlareBuffer<Vec2> plane_phases_[2];
  GlareBuffer<Vec2> transform_;
  GlareBuffer<Vec2> sum_;
};

}  // namespace afar
