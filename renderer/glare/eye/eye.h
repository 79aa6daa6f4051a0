#pragma once

#include "renderer/glare/eye/lens.h"
#include "renderer/glare/eye/lids.h"
#include "renderer/glare/eye/vitreous.h"

namespace afar {

// What sets one eye apart from another.
struct EyeAnatomy {
  uint32_t seed = 0;
  float scale = 1;
  float particle_scale = 1;
  uint32_t cornea_particles = 0;
  uint32_t lens_particles = 0;
  uint32_t lens_fibers = 0;
  uint32_t vitreous_particles = 0;
  bool has_lids = false;
  EyeLids lids;

  bool operator==(const EyeAnatomy&) const = default;
};

// All that changes from one frame to the next. Lengths are those of an eye of scale 1.
struct EyePose {
  float pupil_millimeters = 4;
  float closure = 0;  // Of the lids, from 0 to 1.
  LensShifts lens = {};
  Vec3 vitreous_turn = {};

  bool operator==(const EyePose&) const = default;
};

struct EyeHabits {
  float hippus = 1;
  float blinks_per_minute = 0;

  bool operator==(const EyeHabits&) const = default;
};

// The pose of a living eye, about one at rest. Any finite time takes the same work.
EyePose AnimateEye(const EyePose& rest, const EyeHabits& habits, uint32_t seed, double seconds);

// Draws what lies in the light's way.
class EyeModel {
 public:
  explicit EyeModel(const EyeAnatomy& anatomy);

  const EyeAnatomy& anatomy() const { return anatomy_; }

  // All but the vitreous.
  void DrawFront(const EyePose& pose, EyeAperture& aperture);

  // Adds one of `count` slices of the vitreous, which run from the front to the back.
  void DrawVitreous(const EyePose& pose, uint32_t slice, uint32_t count,
                    EyeAperture& aperture) const;

  // How far the light of the pupil's plane would have to travel, if it did not converge, to
  // diffract as it does on its way to the middle of that slice. In metres.
  float SliceDistance(uint32_t slice, uint32_t count) const;

 private:
  EyeDisc Scaled(const EyeDisc& disc) const;
  void DrawStillLayers(float diameter_millimetres);

  EyeAnatomy anatomy_;
  std::vector<LensParticle> lens_;
  std::vector<VitreousParticle> vitreous_;
  EyeAperture still_layers_;  // The cornea and the fibres, a little wider than the pupil has been.
};

}  // namespace afar
