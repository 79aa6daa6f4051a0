#pragma once

#include "renderer/frame/camera.h"

namespace afar {

// From the world to a picture: a camera's, or a light's. A point lies in column x / w and row
// y / w, where whole numbers are the sample points. It shows only if w and its depth are above 0.
struct Projector {
  // A linear function of a point in world space.
  struct Row {
    Vec3d per_metre;
    double at_origin;

    double At(const Vec3d& point) const { return Dot(per_metre, point) + at_origin; }
  };

  static Projector Of(const Camera& camera);

  Row x;
  Row y;
  Row w;
  Row depth;  // In metres.
  // If not, the rays meet in an eye, and `w` is `depth`. Parallel rays have a `w` of 1, unless
  // their spacing varies, as in a warped shadow map.
  bool has_parallel_rays = false;
};

}  // namespace afar
