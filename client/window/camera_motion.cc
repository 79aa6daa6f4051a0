#include "client/window/camera_motion.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace afar {
namespace {

// The lag falls to 1/e in this time.
constexpr double kLagSeconds = 0.07;
// A lag below this share of the picture, about a pixel of a 4K screen, is dropped.
constexpr double kRestingLag = 5e-4;
constexpr double kFastSpeed = 4;

bool IsSlight(const OrbitPose& lag, const OrbitPose& goal) {
  return std::max({lag.target.Length() / goal.height, std::abs(lag.height) / goal.height,
                   std::abs(lag.distance) / goal.distance, std::abs(lag.heading),
                   std::abs(lag.from_pole)}) < kRestingLag;
}

}  // namespace

void CameraMotion::Place(const OrbitCamera& camera) {
  goal_ = camera;
  lag_.reset();
  for (Move& move : std::exchange(waiting_, {})) Glide(std::move(move));
}

void CameraMotion::Release() { *this = {}; }

void CameraMotion::Glide(Move move) {
  if (!goal_) {
    waiting_.push_back(std::move(move));
    return;
  }
  const OrbitPose before = goal_->pose;
  move(*goal_);
  lag_ = lag_.value_or(OrbitPose()).Plus(before.Plus(goal_->pose, -1), 1);
}

void CameraMotion::Jump(Move move) {
  if (goal_) {
    move(*goal_);
  } else {
    waiting_.push_back(std::move(move));
  }
}

void CameraMotion::Fly(const Triple& heading, bool fast) {
  heading_ = heading;
  fast_ = fast;
}

void CameraMotion::Advance(double seconds) {
  if (!moving()) return;
  const double left = std::exp(-seconds / kLagSeconds);
  const Triple velocity = goal_->Velocity(heading_) * (fast_ ? kFastSpeed : 1);
  goal_->pose.target = goal_->pose.target + velocity * seconds;
  // The exact solution of lag' = -lag / kLagSeconds - velocity.
  const OrbitPose from_flight = {.target = velocity * (-kLagSeconds * (1 - left))};
  lag_ = from_flight.Plus(lag_.value_or(OrbitPose()), left);
  if (!flying() && IsSlight(*lag_, goal_->pose)) lag_.reset();
}

std::optional<OrbitCamera> CameraMotion::shown() const {
  std::optional<OrbitCamera> camera = goal_;
  if (camera && lag_) camera->pose = camera->pose.Plus(*lag_, 1);
  return camera;
}

}  // namespace afar
