#pragma once

#include "renderer/base/random.h"
#include "renderer/frame/camera.h"
#include "renderer/shadow/shadow_map.h"

// From a pixel's surface to the point of a map that says whether it is lit.

namespace afar {

// A perspective map's depth is `scale * (middle - 1 / distance)`, which keeps planes flat. Its
// frame's centre is the lamp, and `texels_per_metre` holds at a distance of one metre.
struct Lens {
  float scale = 0;  // 0 for a parallel map.
  float middle = 0;
  float near = 0;  // Casters nearer than this are cut away, in metres.
};

// Points that fill the unit disc evenly at any count, from the centre on. The steps are the golden
// ratio and the root of two, so that they do not keep time with the camera's jitter.
inline Vec2 DiscPoint(uint32_t sample) {
  const float angle = 2 * kPi * UnitFromBits(sample * 0x9e3779b9U);
  const float radius = std::sqrt(UnitFromBits(sample * 0x6a09e667U));
  return {radius * std::cos(angle), radius * std::sin(angle)};
}

// Points are lifted along the normal until their own plane cannot shadow them. That takes little at
// any angle to the light, where a bias in depth would grow without bound.
struct Receiver {
  Vec2 tap;                    // This sample's point of the filter, in texels.
  float offset;                // A further lift, in metres.
  float offset_per_depth = 0;  // And this much for each metre from the camera.

  // For surfaces that lie up to `pixels` off those that cast the shadows, as coarse levels of
  // detail do: see Frame::surface_error_pixels.
  Receiver LiftedBy(float pixels, const Camera& camera) const {
    const float at_eye = camera.PixelWidthAt(0.0f);
    return {tap, offset + pixels * at_eye,
            offset_per_depth + pixels * (camera.PixelWidthAt(1.0f) - at_eye)};
  }

  template <class F>
  AFAR_HD F OffsetAt(F depth) const {
    return depth * offset_per_depth + offset;
  }

  // The texels that will be read lie within `reach` of the point along each axis.
  template <class F>
  AFAR_HD Vec3Of<F> InParallelMap(const MapFrame& frame, const CameraRay<F>& ray, F depth,
                                  const Vec3Of<F>& normal, F reach = 0.5f) const {
    const Vec3Of<F> n = frame.Direction(normal);
    const F rounding =
        (Magnitude(ray, depth) * frame.texels_per_metre + (frame.far + ToFloat(frame.resolution))) *
        kRounding;
    const F lift = LiftInTexels(n, reach) + rounding + OffsetAt(depth) * frame.texels_per_metre;
    return frame.Point(ray.At(depth)) + n * lift + Splat<F>(Vec3{tap.x, tap.y, 0});
  }

  // A point behind the lamp comes out beside the map.
  template <class F>
  AFAR_HD Vec3Of<F> InPerspectiveMap(const MapFrame& frame, const Lens& lens,
                                     const CameraRay<F>& ray, F depth, const Vec3Of<F>& normal,
                                     F reach = 0.5f) const {
    const Vec3Of<F> n = frame.Direction(normal);
    const Vec3Of<F> seen = frame.Direction(ray.At(depth) - Splat<F>(frame.center));
    const F rounding =
        (Magnitude(ray, depth) + Square(seen.z) * (frame.far / lens.scale)) * kRounding;
    const Vec3Of<F> lifted =
        seen + n * (LiftInTexels(n, reach) * seen.z * (1 / frame.texels_per_metre) + rounding +
                    OffsetAt(depth));
    const F inverse = 1.0f / Max(lifted.z, F(1e-20f));
    return {lifted.x * inverse * frame.texels_per_metre + (frame.Middle() + tap.x),
            lifted.y * inverse * frame.texels_per_metre + (frame.Middle() + tap.y),
            (lens.middle - inverse) * lens.scale};
  }

 private:
  static constexpr float kRounding = 0x1p-21f;

  // Positions are as exact as the largest number that went into them.
  template <class F>
  AFAR_HD static F Magnitude(const CameraRay<F>& ray, F depth) {
    return MaxComponent(Abs(ray.origin)) + MaxComponent(Abs(ray.direction)) * depth;
  }

  template <class F>
  AFAR_HD F LiftInTexels(const Vec3Of<F>& n, F reach) const {
    constexpr float kForCurvature = 0.25f;
    const F to_texel_center = reach * (Abs(n.x) + Abs(n.y));
    return to_texel_center + Max(-(n.x * tap.x + n.y * tap.y), F(0.0f)) + kForCurvature;
  }
};

}  // namespace afar
