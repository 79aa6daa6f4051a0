#pragma once

#include <optional>

#include "renderer/glare/eye/eye.h"
#include "renderer/glare/spread_function.h"

namespace afar {

// All that the glare of a point depends on, but for the eye's pose.
struct SpreadRecipe {
  EyeAnatomy anatomy;
  EyeHabits habits;
  PupilOptics optics;
  uint32_t vitreous_planes = 1;
  SpreadOptions options;
  bool animated = false;
  uint32_t loop_frames = 0;  // If above 0, an animated eye is simulated only so often.
  float loop_seconds = 1;

  bool operator==(const SpreadRecipe&) const = default;
};

// One viewer's eye, and the glare that it makes of a white point. It computes nothing twice in a
// row.
class EyeSpread {
 public:
  static constexpr uint32_t kMaxPlanes = 16;

  // Of the host's and the device's memory.
  static uint64_t BytesFor(const SpreadRecipe& recipe);

  // Recipes must be for eyes of this scale.
  EyeSpread(Device& device, float eye_scale);

  // Brings spread() to a moment in the life of an eye that has this pose at rest.
  absl::Status Update(const SpreadRecipe& recipe, const EyePose& rest, double seconds);

  const GlareSpread& spread() const { return spread_; }
  // It changes whenever spread() does.
  uint64_t version() const { return version_; }
  // The one that was last drawn, in the device's memory.
  const GlarePlanes& aperture() const { return device_aperture_; }

 private:
  absl::StatusOr<GlareSpread> Compute(const EyePose& pose, float* values);
  absl::StatusOr<RetinaWave> Diffract(const EyePose& pose);
  absl::Status PlayLoop(const EyePose& rest, double seconds, float* values);

  Device& device_;
  SpreadRecipe recipe_;
  std::optional<EyeModel> eye_;
  EyeAperture aperture_;
  GlarePlanes device_aperture_;
  PupilDiffraction diffraction_;
  SpreadFunction function_;
  GlareBuffer<float> values_;  // Of spread(), and then of each frame of the loop.

  GlareSpread spread_;
  uint64_t version_ = 0;
  std::optional<EyePose> pose_;  // That spread() is for; in a loop, the one at rest.
  std::optional<double> loop_place_;
  std::vector<std::optional<GlareSpread>> loop_;
};

}  // namespace afar
