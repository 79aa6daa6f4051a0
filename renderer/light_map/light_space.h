#pragma once

#include "renderer/base/vec.h"

namespace afar {

// The world as a distant light sees it. A point's place is in metres across the light's rays.
struct LightSpace {
  Vec3 origin;  // Near the receivers, so that places are precise.
  Vec3 u_axis;  // These three are of unit length, and at right angles.
  Vec3 v_axis;
  Vec3 to_light;
  float origin_depth;  // Depths count from a plane that all casters lie behind.
  // A warped map divides places by Spread(), so its texels grow along `v_axis`. Per metre.
  float warp;

  template <class F>
  AFAR_HD Vec2Of<F> Across(const Vec3Of<F>& direction) const {
    return {Dot(direction, Splat<F>(u_axis)), Dot(direction, Splat<F>(v_axis))};
  }
  template <class F>
  AFAR_HD Vec2Of<F> Place(const Vec3Of<F>& point) const {
    return Across(point - Splat<F>(origin));
  }
  // Along the rays, in metres.
  template <class F>
  AFAR_HD F Depth(const Vec3Of<F>& point) const {
    return origin_depth - Dot(point - Splat<F>(origin), Splat<F>(to_light));
  }
  // 1 with no warp. A place at or behind the warp's centre comes out far beside any map.
  template <class F>
  AFAR_HD F Spread(const Vec2Of<F>& place) const {
    return Max(place.y * warp + 1.0f, F(1e-6f));
  }
};

}  // namespace afar
