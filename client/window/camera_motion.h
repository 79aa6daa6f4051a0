#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "client/camera/orbit_camera.h"

namespace afar {

// A camera with damping. Moves change a goal at once, and what is shown lags behind it by an amount
// that decays. So the way depends on time alone, never on the frame rate, and ends exactly.
class CameraMotion {
 public:
  using Move = std::function<void(OrbitCamera&)>;

  // Jumps to `camera`, and then makes the moves that have waited for one.
  void Place(const OrbitCamera& camera);
  // Has no camera from now on, since the scene places it.
  void Release();

  void Glide(Move move);
  // With no damping: for turning on the spot, where a lag would swing the eye.
  void Jump(Move move);
  // Flies on until the heading, as OrbitCamera::Velocity() takes it, is zero.
  void Fly(const Triple& heading, bool fast);

  void Advance(double seconds);

  std::optional<OrbitCamera> shown() const;
  bool flying() const { return heading_.Length() > 0; }
  bool moving() const { return goal_ && (lag_ || flying()); }
  // Whether someone tries to move a camera that it does not have.
  bool needs_camera() const { return !goal_ && (!waiting_.empty() || flying()); }

 private:
  std::optional<OrbitCamera> goal_;
  std::optional<OrbitPose> lag_;  // What is shown, less the goal.
  std::vector<Move> waiting_;
  Triple heading_;
  bool fast_ = false;
};

}  // namespace afar
