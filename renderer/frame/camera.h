#pragma once

#include "renderer/base/vec.h"
#include "renderer/frame/pixel_grid.h"

namespace afar {

namespace v1 {
class Camera;
}

// The ray through a pixel. It advances by one along the view axis, so distance along it is depth.
template <class F>
struct CameraRay {
  Vec3Of<F> origin;
  Vec3Of<F> direction;

  AFAR_HD Vec3Of<F> At(F depth) const { return origin + direction * depth; }
};

// A camera, as the rays through a picture's pixels. Pixels lie on a plane: for a pinhole, the one
// at a depth of one, and for an orthographic camera, the one that its rays start in.
struct Camera {
  Vec3 eye;
  Vec3 forward;     // Unit length.
  Vec3 top_left;    // From the eye to the sample point of pixel (0, 0).
  Vec3 step_right;  // From one pixel to the next.
  Vec3 step_down;
  bool orthographic = false;

  // `camera` is resolved, and `picture` is the whole picture. Rays pass through `sample_point` of
  // each pixel, which runs from (0, 0) at its top left to (1, 1). `origin` is the scene's.
  static Camera Create(const v1::Camera& camera, const PixelGrid& picture,
                       Vec2 sample_point = {0.5f, 0.5f}, const Vec3d& origin = {0, 0, 0});

  // For a column and a row, which need not be whole.
  template <class F>
  AFAR_HD CameraRay<F> RayAt(F x, F y) const {
    const Vec3Of<F> offset =
        Splat<F>(top_left) + Splat<F>(step_right) * x + Splat<F>(step_down) * y;
    if (orthographic) return {Splat<F>(eye) + offset, Splat<F>(forward)};
    return {Splat<F>(eye), offset};
  }

  // For the items of a per-pixel kernel from `first` on.
  template <class F>
  AFAR_HD CameraRay<F> RayAt(const PixelGrid& grid, uint32_t first) const {
    const Vec2Of<UintOf<F>> pixel = grid.Pixel<F>(first);
    return RayAt(ToFloat(pixel.x), ToFloat(pixel.y));
  }

  // The inverse of RayAt(): the column, the row and the depth of a point. The first two mean
  // nothing unless the depth is above 0.
  template <class F>
  AFAR_HD Vec3Of<F> Project(const Vec3Of<F>& point) const {
    const Vec3Of<F> seen = point - Splat<F>(eye);
    const F depth = Dot(seen, Splat<F>(forward));
    const F scale = orthographic ? F(1.0f) : 1.0f / depth;
    const auto along = [&](const Vec3& step) AFAR_INLINE_LAMBDA {
      const Vec3 per_metre = step * (1 / Dot(step, step));
      return Dot(seen, Splat<F>(per_metre)) * scale - Dot(top_left, per_metre);
    };
    return {along(step_right), along(step_down), depth};
  }

  // The width of a pixel at a depth, in metres.
  template <class F>
  AFAR_HD F PixelWidthAt(F depth) const {
    return (orthographic ? F(1.0f) : depth) * Length(step_right);
  }
};

}  // namespace afar
