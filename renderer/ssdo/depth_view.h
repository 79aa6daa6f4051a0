#pragma once

#include "renderer/ssdo/point_grid.h"

namespace afar {

// The scene's depths from one camera.
struct DepthView {
  PointGrid grid;   // Of the first layer. The others follow it in the pool.
  uint32_t layers;  // Front faces and back faces in turn.
  bool extends;     // Whether its border stands for what lies beside it.
  bool backs_up;    // Whether it is asked only about what the first view does not cover.
  // Camera::Project(), with its divisions done once.
  Vec3 to_column;
  Vec3 to_row;
  Vec2 axis;

  static DepthView Of(const PointGrid& grid, uint32_t layers) {
    const Camera& camera = grid.camera;
    const Vec3 to_column = camera.step_right / Dot(camera.step_right, camera.step_right);
    const Vec3 to_row = camera.step_down / Dot(camera.step_down, camera.step_down);
    return {.grid = grid,
            .layers = layers,
            .to_column = to_column,
            .to_row = to_row,
            .axis = {0.5f - Dot(camera.top_left, to_column) - ToFloat(grid.left),
                     0.5f - Dot(camera.top_left, to_row) - ToFloat(grid.top)}};
  }

  // A linear map from the eye's surroundings: the column and the row in the grid, whose whole parts
  // name the nearest point, both times Divisor(); and the depth. `weight` is 1 for a position, and
  // 0 for a direction.
  template <class F>
  AFAR_HD Vec3Of<F> Seen(const Vec3Of<F>& from_eye, float weight) const {
    const F depth = Dot(from_eye, Splat<F>(grid.camera.forward));
    const F divisor = grid.camera.orthographic ? F(weight) : depth;
    return {Dot(from_eye, Splat<F>(to_column)) + divisor * axis.x,
            Dot(from_eye, Splat<F>(to_row)) + divisor * axis.y, depth};
  }

  template <class F>
  AFAR_HD F Divisor(F depth) const {
    return grid.camera.orthographic ? F(1.0f) : depth;
  }

  template <class F>
  AFAR_HD Vec2Of<F> Place(const Vec3Of<F>& seen) const {
    return Vec2Of<F>{seen.x, seen.y} * (1.0f / Divisor(seen.z));
  }

  template <class F>
  AFAR_HD Vec2Of<F> Held(const Vec2Of<F>& place) const {
    return {Clamp(place.x, 0, ToFloat(grid.columns) - 0.5f),
            Clamp(place.y, 0, ToFloat(grid.rows) - 0.5f)};
  }
};

// A gathering point as one view sees it.
template <class F>
struct ViewedPoint {
  Vec3Of<F> seen;  // See DepthView::Seen().
  // How far the view's points lie above the point's plane, less its slack: factors of the column,
  // the row and 1, which count times Divisor(); a factor of the depth; and a constant.
  Vec3Of<F> across;
  F per_depth;
  F base;

  AFAR_HD static ViewedPoint Of(const DepthView& view, const GatheringPoint<F>& point) {
    const Camera& camera = view.grid.camera;
    const Vec3Of<F> from_eye = point.position - Splat<F>(camera.eye);
    const Vec3Of<F> seen = view.Seen(from_eye, 1);
    const auto rise = [&](const Vec3& way)
                          AFAR_INLINE_LAMBDA { return Dot(point.normal, Splat<F>(way)); };
    const Vec3 first = camera.top_left + camera.step_right * ToFloat(view.grid.left) +
                       camera.step_down * ToFloat(view.grid.top);
    return {seen,
            {rise(camera.step_right), rise(camera.step_down), rise(first)},
            camera.orthographic ? rise(camera.forward) : F(0.0f),
            -Dot(point.normal, from_eye) - Max(point.slack, view.grid.slack.At(seen.z))};
  }

  AFAR_HD F Height(const DepthView& view, UintOf<F> column, UintOf<F> row, F depth) const {
    const F sideways = across.x * ToFloat(column) + across.y * ToFloat(row) + across.z;
    return (view.grid.camera.orthographic ? sideways + per_depth * depth : sideways * depth) + base;
  }
};

}  // namespace afar
