#include "client/loadtest/orbit.h"

#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace afar {
namespace {

using Triple = std::array<double, 3>;

Triple ToTriple(const v1::Vector3& vector) { return {vector.x(), vector.y(), vector.z()}; }

}  // namespace

Orbit::Orbit(v1::View view, const v1::SceneInfo& scene) : view_(std::move(view)) {
  v1::Camera& camera = *view_.mutable_camera();
  const v1::Camera* base = &scene.default_view().camera();
  for (const v1::CameraInfo& named : scene.cameras()) {
    if (named.name() == camera.name() && !camera.name().empty()) base = &named.camera();
  }
  if (!camera.has_eye()) *camera.mutable_eye() = base->eye();
  if (!camera.has_target()) *camera.mutable_target() = base->target();
  if (!camera.has_up() && base->has_up()) *camera.mutable_up() = base->up();
}

v1::View Orbit::At(double turns) const {
  const v1::Camera& camera = view_.camera();
  Triple axis = camera.has_up() ? ToTriple(camera.up()) : Triple{0, 1, 0};
  const double length = std::hypot(axis[0], axis[1], axis[2]);
  if (length == 0) return view_;  // The server says what is wrong with it.
  const Triple target = ToTriple(camera.target());
  Triple arm = ToTriple(camera.eye());
  double height = 0;
  for (int i = 0; i < 3; ++i) {
    axis[i] /= length;
    arm[i] -= target[i];
    height += axis[i] * arm[i];
  }
  // Rodrigues' rotation formula.
  const double angle = 2 * std::numbers::pi * turns;
  const auto turned = [&](int i) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    return target[i] + arm[i] * std::cos(angle) +
           (axis[j] * arm[k] - axis[k] * arm[j]) * std::sin(angle) +
           axis[i] * height * (1 - std::cos(angle));
  };
  v1::View view = view_;
  v1::Vector3& eye = *view.mutable_camera()->mutable_eye();
  eye.set_x(turned(0));
  eye.set_y(turned(1));
  eye.set_z(turned(2));
  return view;
}

}  // namespace afar
