#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <numbers>
#include <random>
#include <utility>

#include "client/camera/orbit_camera.h"
#include "common/view_options.h"
#include "tests/support/status_matchers.h"

// Cameras for tests, and where a point shows in them by the textbook.

namespace afar {

inline v1::View ViewWith(std::initializer_list<std::pair<const char*, const char*>> options) {
  v1::View view;
  for (const auto& [name, value] : options) Must(ApplyViewOption(name, value, view));
  return view;
}

inline const v1::Size& TestSize() {
  static const v1::View view = ViewWith({{"size", "400x300"}});
  return view.size();
}

// Its diagonal is 30 m.
inline v1::Bounds TestBounds() {
  v1::Bounds bounds;
  *bounds.mutable_max() = Triple{10, 20, 20}.Message();
  return bounds;
}

// From ten metres along Z, with 90 degrees of view.
inline OrbitCamera FrontCamera() {
  return {ViewWith({{"eye", "0,0,10"}, {"target", "0,0,0"}, {"up", "0,1,0"}, {"fov", "90"}}),
          TestBounds()};
}

inline Triple EyeOf(const OrbitCamera& camera) {
  return Triple::Of(camera.Message(TestSize()).eye());
}

inline testing::AssertionResult IsNear(const Triple& a, const Triple& b, double metres = 1e-9) {
  if ((a - b).Length() <= metres) return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << a.x << "," << a.y << "," << a.z << " is not " << b.x << "," << b.y << "," << b.z;
}

// In picture heights from the centre, as x and y.
inline Triple Shown(const v1::Camera& camera, const Triple& point) {
  const Triple forward = (Triple::Of(camera.target()) - Triple::Of(camera.eye())).Unit();
  const Triple right = forward.Cross(Triple::Of(camera.up())).Unit();
  const Triple offset = point - Triple::Of(camera.eye());
  const Triple across = {offset.Dot(right), -offset.Dot(right.Cross(forward))};
  if (camera.has_orthographic_height()) return across * (1 / camera.orthographic_height());
  const Triple slope = across * (1 / offset.Dot(forward));
  if (camera.has_fov_degrees()) {
    return slope * (0.5 / std::tan(camera.fov_degrees() * std::numbers::pi / 360));
  }
  const v1::Intrinsics& lens = camera.intrinsics();
  return Triple{lens.fx() * slope.x + lens.cx() - 199.5, lens.fy() * slope.y + lens.cy() - 149.5} *
         (1.0 / 300);
}

inline Triple Shown(const OrbitCamera& camera, const Triple& point) {
  return Shown(camera.Message(TestSize()), point);
}

// Of every projection, with any up, and for half of the seeds far from the origin.
class RandomView {
 public:
  explicit RandomView(int seed) : random_(seed) {
    const Triple target = (seed % 2 == 0 ? Triple{4.5e5, 300, -5.4e6} : Triple{}) + Direction();
    v1::Camera& camera = *view.mutable_camera();
    *camera.mutable_target() = target.Message();
    *camera.mutable_eye() = (target + Direction() * Between(4, 20)).Message();
    *camera.mutable_up() = (Direction() * Between(0.1, 9)).Message();
    *view.mutable_size() = TestSize();
    if (seed % 3 == 0) camera.set_fov_degrees(Between(20, 100));
    if (seed % 3 == 1) camera.set_orthographic_height(Between(2, 9));
    if (seed % 3 == 2) {
      v1::Intrinsics& lens = *camera.mutable_intrinsics();
      lens.set_fx(Between(200, 500));
      lens.set_fy(Between(200, 500));
      lens.set_cx(Between(150, 250));
      lens.set_cy(Between(100, 200));
    }
    point = target + Direction() * Between(0, 1.5);
  }

  double Between(double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(random_);
  }
  Triple Direction() { return Triple{Between(-1, 1), Between(-1, 1), Between(-1, 1)}.Unit(); }

  v1::View view;
  Triple point;  // In front of the camera.

 private:
  std::mt19937 random_;
};

}  // namespace afar
