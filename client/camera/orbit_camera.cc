#include "client/camera/orbit_camera.h"

#include <algorithm>
#include <numbers>

namespace afar {
namespace {

using std::numbers::pi;

// Nearer to straight up or down than this, the picture would spin. In radians.
constexpr double kPoleGap = 0.01;
// The limits of the picture's height at the target, in scene sizes.
constexpr double kLeastHeight = 1e-4;
constexpr double kGreatestHeight = 100;
// What focusing leaves of the way to the point.
constexpr double kFocusShare = 0.6;

// A value that is out of bounds already may stay so, but go no further.
double Limited(double next, double now, double low, double high) {
  return std::clamp(next, std::min(now, low), std::max(now, high));
}

double AngleBetween(const Triple& a, const Triple& b) {
  return std::atan2(a.Cross(b).Length(), a.Dot(b));
}

}  // namespace

Triple TurningAxis(const v1::Camera& camera) {
  constexpr Triple kVertical = {0, 1, 0};
  constexpr double kRounding = 1e-4;
  const Triple forward = (Triple::Of(camera.target()) - Triple::Of(camera.eye())).Unit();
  const Triple up = Triple::Of(camera.up()).Unit();
  const bool is_its_own = std::abs(up.Dot(forward)) < kRounding;
  const bool only_tilts = std::abs(forward.Cross(up).y) < kRounding && up.y > kPoleGap;
  return is_its_own && only_tilts ? kVertical : up;
}

OrbitCamera::OrbitCamera(const v1::View& view, const v1::Bounds& bounds)
    : axis_(TurningAxis(view.camera())),
      orthographic_(view.camera().has_orthographic_height()),
      scene_size_((Triple::Of(bounds.max()) - Triple::Of(bounds.min())).Length()),
      calibrated_(view.camera().has_intrinsics()) {
  const v1::Camera& camera = view.camera();
  pose.target = Triple::Of(camera.target());
  const Triple sight = pose.target - Triple::Of(camera.eye());
  pose.distance = sight.Length();
  pose.from_pole = AngleBetween(sight, axis_);
  north_ = axis_.Cross(sight.Cross(axis_)).Unit();
  if (scene_size_ == 0) scene_size_ = pose.distance;
  if (orthographic_) {
    pose.height = camera.orthographic_height();
  } else if (calibrated_) {
    const v1::Intrinsics& lens = camera.intrinsics();
    const double rows = view.size().height();
    pose.height = pose.distance * rows / lens.fy();
    pixel_width_ = lens.fy() / lens.fx();
    centre_ = {(lens.cx() + 0.5 - 0.5 * view.size().width()) / rows,
               (lens.cy() + 0.5) / rows - 0.5};
  } else {
    pose.height = 2 * pose.distance * std::tan(camera.fov_degrees() * pi / 360);
  }
}

v1::Camera OrbitCamera::Message(const v1::Size& size) const {
  v1::Camera camera;
  *camera.mutable_eye() = Eye().Message();
  *camera.mutable_target() = pose.target.Message();
  *camera.mutable_up() = axis_.Message();
  if (orthographic_) {
    camera.set_orthographic_height(pose.height);
  } else if (calibrated_) {
    v1::Intrinsics& lens = *camera.mutable_intrinsics();
    const double rows = size.height();
    lens.set_fy(rows * pose.distance / pose.height);
    lens.set_fx(lens.fy() / pixel_width_);
    lens.set_cx(centre_.x * rows + 0.5 * size.width() - 0.5);
    lens.set_cy((centre_.y + 0.5) * rows - 0.5);
  } else {
    camera.set_fov_degrees(std::atan(0.5 * pose.height / pose.distance) * 360 / pi);
  }
  return camera;
}

Triple OrbitCamera::Forward() const {
  return axis_ * std::cos(pose.from_pole) +
         north_.Turned(axis_, -pose.heading) * std::sin(pose.from_pole);
}

Triple OrbitCamera::Right() const { return north_.Turned(axis_, -pose.heading).Cross(axis_); }

Triple OrbitCamera::Across(const ScreenPoint& step) const {
  return (Right() * (step.x * pixel_width_) + Forward().Cross(Right()) * step.y) * pose.height;
}

void OrbitCamera::Circle(double right, double down) {
  pose.heading += right;
  pose.from_pole = Limited(pose.from_pole + down, pose.from_pole, kPoleGap, pi - kPoleGap);
}

void OrbitCamera::Look(double right, double down) {
  const Triple eye = Eye();
  Circle(right, down);
  pose.target = eye + Forward() * pose.distance;
}

void OrbitCamera::Pan(const ScreenPoint& step) { pose.target = pose.target - Across(step); }

void OrbitCamera::Zoom(double factor, const ScreenPoint& fixed) {
  const double height = Limited(pose.height * factor, pose.height, kLeastHeight * scene_size_,
                                kGreatestHeight * scene_size_);
  factor = height / pose.height;
  pose.target = pose.target + Across({fixed.x - centre_.x, fixed.y - centre_.y}) * (1 - factor);
  pose.height = height;
  // Parallel rays start in the eye's plane, which would cut into the scene if it came nearer.
  if (!orthographic_) pose.distance *= factor;
}

void OrbitCamera::Focus(const Triple& point) {
  const Triple sight = point - Eye();
  const double distance = orthographic_ ? sight.Dot(Forward()) : sight.Length();
  if (!(distance > 0)) return;
  if (!orthographic_) {
    // The eye ends on the ray that met the point, so nothing comes between them.
    const Triple level = axis_.Cross(Right());
    Circle(std::atan2(sight.Dot(Right()), sight.Dot(level)),
           AngleBetween(sight, axis_) - pose.from_pole);
    pose.height *= distance / pose.distance;
  }
  pose.target = point;
  pose.distance = distance;
  Zoom(kFocusShare, centre_);
}

Triple OrbitCamera::Velocity(const Triple& heading) const {
  const Triple way = Right() * heading.x + axis_ * heading.y + Forward() * heading.z;
  if (way.Length() == 0) return {};
  const double reach = orthographic_ ? pose.height : pose.distance;
  return way.Unit() * (0.5 * std::clamp(reach, scene_size_ / 100, scene_size_));
}

}  // namespace afar
