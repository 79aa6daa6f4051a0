#include "client/loadtest/orbit.h"

#include <numbers>
#include <utility>

#include "client/camera/triple.h"

namespace afar {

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
  const Triple up = camera.has_up() ? Triple::Of(camera.up()) : Triple{0, 1, 0};
  if (up.Length() == 0) return view_;  // The server says what is wrong with it.
  const Triple target = Triple::Of(camera.target());
  const Triple arm = Triple::Of(camera.eye()) - target;
  v1::View view = view_;
  *view.mutable_camera()->mutable_eye() =
      (target + arm.Turned(up.Unit(), 2 * std::numbers::pi * turns)).Message();
  return view;
}

}  // namespace afar
