#pragma once

#include "renderer/ssdo/point_grid.h"

// The blocker test (Ritschel 2009, 4.2.1), over depth layers (4.3.2) and cameras (4.3.3).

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
            .axis = {-Dot(camera.top_left, to_column), -Dot(camera.top_left, to_row)}};
  }

  // The column and the row of the nearest point, and the depth.
  template <class F>
  AFAR_HD Vec3Of<F> Nearest(const Vec3Of<F>& position) const {
    const Vec3Of<F> seen = position - Splat<F>(grid.camera.eye);
    const F depth = Dot(seen, Splat<F>(grid.camera.forward));
    const F scale = grid.camera.orthographic ? F(1.0f) : 1.0f / depth;
    return {Floor(Dot(seen, Splat<F>(to_column)) * scale + (axis.x + 0.5f)),
            Floor(Dot(seen, Splat<F>(to_row)) * scale + (axis.y + 0.5f)), depth};
  }
};

template <class F>
struct Blocker {
  MaskOf<F> found;
  // In the other lanes, the rest is 0.
  F share;          // Of the segment's length, up to the sample that found it.
  UintOf<F> point;  // In the pool.
  Vec3Of<F> way;    // From the gathering point to that one.
};

// Samples along a line from a gathering point.
template <class F>
struct SampledSegment {
  Vec3Of<F> direction;
  F length;  // In metres.
  uint32_t steps;
  F jitter;      // Where each sample lies within its step, from 0 to 1.
  bool crowded;  // Whether the steps start short and grow. If not, they are even.
};

struct BlockerSearch {
  // The frame's own, an overview of the picture around a tile, and four cameras.
  static constexpr uint32_t kMaxViews = 6;

  PointPool pool;
  DepthView views[kMaxViews];
  uint32_t view_count;
  float thickness;    // How deep a surface is at most, over the distance to the sample.
  float least_slope;  // What rises less steeply from a point is taken for its own surface.
  float fade;         // The outer share of the radius.
  float radius;       // In metres,
  DepthScaled limit;  // and the most that it is at a distance from the eye.

  template <class F>
  AFAR_HD F RadiusAt(const Vec3Of<F>& position) const {
    return Min(limit.At(Length(position - Splat<F>(views[0].grid.camera.eye))), F(radius));
  }

  // How much of its direction a blocker hides: a smooth step towards the end of the segment.
  template <class F>
  AFAR_HD F Weight(const Blocker<F>& blocker) const {
    const F t = Saturate((1.0f - blocker.share) * (1 / Max(fade, 1e-6f)));
    return Select(blocker.found, t * t * (3.0f - 2.0f * t), F(0.0f));
  }

  // The first along the segment, so that no direction has two senders.
  template <class F>
  AFAR_HD Blocker<F> First(const GatheringPoint<F>& from, const SampledSegment<F>& segment,
                           MaskOf<F> active) const {
    Blocker<F> blocker = {false, 0.0f, 0U, Uniform3(F(0.0f))};
    const float step_share = 1 / ToFloat(segment.steps);
    for (uint32_t step = 0; step < segment.steps && Any(active); ++step) {
      const F even = (segment.jitter + ToFloat(step)) * step_share;
      const F share = segment.crowded ? even * even : even;
      const Blocker<F> here = At(from, segment.direction, share * segment.length);
      const MaskOf<F> is_first = active && here.found;
      blocker = {blocker.found || is_first, Select(is_first, share, blocker.share),
                 Select(is_first, here.point, blocker.point),
                 Select(is_first, here.way, blocker.way)};
      active = active && !is_first;
    }
    return blocker;
  }

 private:
  // What the views say about one sample.
  template <class F>
  struct Verdict {
    Blocker<F> blocker;
    F gap;              // From the sample to that blocker, along its view's axis.
    MaskOf<F> is_open;  // Some view has seen empty space there.
  };

  // A sample is blocked if it lies just behind a surface in one view, and in the open in none.
  template <class F>
  AFAR_HD Blocker<F> At(const GatheringPoint<F>& from, const Vec3Of<F>& direction,
                        F distance) const {
    const Vec3Of<F> sample = from.position + direction * distance;
    Verdict<F> verdict = {
        {false, 0.0f, 0U, Uniform3(F(0.0f))}, distance * thickness + from.slack, false};
    MaskOf<F> covered = false;
    for (uint32_t i = 0; i < view_count; ++i) {
      const DepthView& view = views[i];
      const PointGrid& grid = view.grid;
      const Vec3Of<F> at = view.Nearest(sample);
      const Vec3Of<F> held = {
          Clamp(at.x, ToFloat(grid.left), ToFloat(grid.left + grid.columns - 1)),
          Clamp(at.y, ToFloat(grid.top), ToFloat(grid.top + grid.rows - 1)), at.z};
      MaskOf<F> asked = at.z > 0.0f;
      if (!view.extends) asked = asked && held.x == at.x && held.y == at.y;
      if (view.backs_up) asked = asked && !covered;
      covered = covered || asked;
      if (Any(asked)) Ask(view, held, from, distance * least_slope, asked, verdict);
    }
    verdict.blocker.found = verdict.blocker.found && !verdict.is_open;
    return verdict.blocker;
  }

  // Walks a view's pairs of layers, from the front, until it passes the sample `at`.
  template <class F>
  AFAR_HD void Ask(const DepthView& view, const Vec3Of<F>& at, const GatheringPoint<F>& from,
                   F least_height, MaskOf<F> asked, Verdict<F>& verdict) const {
    const PointGrid& grid = view.grid;
    UintOf<F> point =
        (ToUint(at.y) - grid.top) * grid.Stride() + ToUint(at.x) + (grid.first_in_pool - grid.left);
    const CameraRay<F> ray = grid.camera.RayAt(at.x, at.y);
    for (uint32_t layer = 0; layer < view.layers; layer += 2) {
      const F front = Gather(pool.depth, point);
      const MaskOf<F> is_behind = front > 0.0f && front < at.z;
      verdict.is_open = verdict.is_open || (asked && !is_behind);
      asked = asked && is_behind;

      // The point's own surface is nearer than the sample wherever the grid is too coarse for it.
      Vec3Of<F> way = ray.At(front) - from.position;
      MaskOf<F> is_inside =
          asked && Dot(way, from.normal) > Max(from.slack, grid.slack.At(front)) + least_height;
      F gap = at.z - front;
      UintOf<F> nearest = point;
      if (layer + 1 < view.layers) {
        const F back = Gather(pool.depth, point + grid.ItemCount());
        asked = asked && back > 0.0f && back < at.z;
        is_inside = is_inside && !asked;
        const MaskOf<F> takes_back = back > 0.0f && back - at.z < gap;
        gap = Select(takes_back, back - at.z, gap);
        way = Select(takes_back, ray.At(back) - from.position, way);
        nearest = Select(takes_back, point + grid.ItemCount(), point);
      }
      const MaskOf<F> is_nearest = is_inside && gap < verdict.gap;
      Blocker<F>& blocker = verdict.blocker;
      blocker.found = blocker.found || is_nearest;
      blocker.point = Select(is_nearest, nearest, blocker.point);
      blocker.way = Select(is_nearest, way, blocker.way);
      verdict.gap = Select(is_nearest, gap, verdict.gap);
      point = point + 2 * grid.ItemCount();
    }
  }
};

// The stretch of a ray towards a light in which its shadow map cannot see blockers, in metres
// (4.5.1). It is half a texel's diagonal times the tangent, and a constant term. `cosine` is
// between the normal and the light.
template <class F>
AFAR_HD F BiasLength(F texel_metres, F cosine, F slack) {
  constexpr float kLeastCosine = 1.0f / 16;
  const F sine = Sqrt(Saturate(1.0f - cosine * cosine));
  return (texel_metres * (0.25f + 0.75f * sine) + slack) / Max(cosine, F(kLeastCosine));
}

// Shadows of one light from the depth views.
struct ShadowMarch {
  uint32_t steps;  // 0 finds nothing.
  float jitter;

  template <class F>
  AFAR_HD Blocker<F> Towards(const BlockerSearch& search, const GatheringPoint<F>& from,
                             const Vec3Of<F>& to_light, F length, MaskOf<F> active) const {
    return search.First(from, SampledSegment<F>{to_light, length, steps, jitter, false}, active);
  }
};

}  // namespace afar
