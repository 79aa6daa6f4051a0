#include "renderer/raster/projector.h"

namespace afar {

Projector Projector::Of(const Camera& camera) {
  const Vec3d right = ToDouble(camera.step_right);
  const Vec3d down = ToDouble(camera.step_down);
  const Vec3d top_left = ToDouble(camera.top_left);
  // These rows invert RayAt() as it is, though rounding has left its vectors a little askew.
  const Vec3d ahead = camera.orthographic ? ToDouble(camera.forward) : top_left;
  const Vec3d origin = camera.orthographic ? ToDouble(camera.eye) + top_left : ToDouble(camera.eye);
  const double scale = 1 / Dot(Cross(right, down), ahead);
  const auto row = [&](const Vec3d& a, const Vec3d& b) {
    const Vec3d per_metre = Cross(a, b) * scale;
    return Row{per_metre, -Dot(per_metre, origin)};
  };
  const Row depth = row(right, down);
  return {.x = row(down, ahead),
          .y = row(ahead, right),
          .w = camera.orthographic ? Row{{0, 0, 0}, 1} : depth,
          .depth = depth,
          .has_parallel_rays = camera.orthographic};
}

}  // namespace afar
