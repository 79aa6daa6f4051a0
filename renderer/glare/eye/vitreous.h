#pragma once

#include "renderer/glare/eye/aperture.h"

namespace afar {

// The vitreous as one rigid ball, which lags behind a turn of the eye and then creeps back. Its
// angles are small, so those of several causes add up.
class VitreousBody {
 public:
  // The eye has jerked round by this many radians about x (right), y (down) and z (inwards).
  void Kick(const Vec3& turn);

  // It takes bounded time, however long `seconds` is.
  void Advance(double seconds);

  // Against the eye: an axis, as long as the angle in radians.
  const Vec3& turn() const { return turn_; }

 private:
  Vec3 turn_ = {};
  Vec3 velocity_ = {};
};

// The turn that the eye's own random saccades have left at a moment.
Vec3 TurnFromSaccades(double seconds, uint32_t seed);

inline constexpr float kVitreousRadiusMillimetres = 8;

struct VitreousParticle {
  Vec3 place;  // From the middle of the ball, in millimetres.
  float radius;

  // Seen along the axis.
  EyeDisc Project(const Vec3& turn) const;
};
std::vector<VitreousParticle> ScatterVitreousParticles(uint32_t count, uint32_t seed);

}  // namespace afar
