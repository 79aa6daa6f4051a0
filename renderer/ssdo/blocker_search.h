#pragma once

#include "renderer/ssdo/depth_view.h"

// The blocker test (Ritschel 2009, 4.2.1), over depth layers (4.3.2) and cameras (4.3.3).

namespace afar {

template <class F>
struct Blocker {
  static constexpr float kNone = 2;

  F share = kNone;       // Of the segment's length, up to the sample that found it.
  UintOf<F> point = 0U;  // In the pool.

  AFAR_HD MaskOf<F> Found() const { return share < kNone; }
};

// Samples along a line from a gathering point.
template <class F>
struct SampledSegment {
  Vec3Of<F> direction;
  F length;  // In metres.
  uint32_t steps;
  F jitter;      // Where each sample lies within its step, from 0 to 1.
  bool crowded;  // Whether the steps start short and grow. If not, they are even.

  AFAR_HD F ShareAt(uint32_t step) const {
    const F even = (jitter + ToFloat(step)) * (1 / ToFloat(steps));
    return crowded ? even * even : even;
  }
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
    return t * t * (3.0f - 2.0f * t);
  }

  // What all the segments from one point share.
  template <class F>
  struct Start {
    GatheringPoint<F> point;
    ViewedPoint<F> in_first_view;
  };
  template <class F>
  AFAR_HD Start<F> StartAt(const GatheringPoint<F>& point) const {
    return {point, ViewedPoint<F>::Of(views[0], point)};
  }

  // The first along the segment, so that no direction has two senders.
  template <class F>
  AFAR_HD Blocker<F> First(const Start<F>& start, const SampledSegment<F>& segment,
                           MaskOf<F> active) const {
    Blocker<F> blocker;
    if (view_count == 1 && views[0].layers == 1) {
      blocker = FirstInOneLayer(start, segment);
    } else {
      for (uint32_t step = 0; step < segment.steps && Any(active && !blocker.Found()); ++step) {
        const F share = segment.ShareAt(step);
        const Verdict<F> verdict = Judge(start.point, segment.direction, share * segment.length);
        const MaskOf<F> is_first = verdict.is_behind && !verdict.is_open && !blocker.Found();
        blocker = {Select(is_first, share, blocker.share),
                   Select(is_first, verdict.point, blocker.point)};
      }
    }
    return {Select(active, blocker.share, F(Blocker<F>::kNone)), blocker.point};
  }

 private:
  // What the views say about one sample. It is blocked if it lies just behind a surface in one of
  // them, and in the open in none.
  template <class F>
  struct Verdict {
    MaskOf<F> is_behind;
    MaskOf<F> is_open;
    UintOf<F> point;  // The nearest such surface,
    F gap;            // and the way to it along its view's axis.
  };

  // What Judge() comes to in the usual frame. It goes from far to near, with no branch.
  template <class F>
  AFAR_HD Blocker<F> FirstInOneLayer(const Start<F>& start,
                                     const SampledSegment<F>& segment) const {
    const DepthView& view = views[0];
    const ViewedPoint<F>& from = start.in_first_view;
    const Vec3Of<F> way = view.Seen(segment.direction, 0) * segment.length;
    const F deepest = segment.length * thickness;
    const F lowest = segment.length * least_slope;
    Blocker<F> blocker;
    for (uint32_t step = segment.steps; step-- > 0;) {
      const F share = segment.ShareAt(step);
      const Vec3Of<F> seen = from.seen + way * share;
      const Vec2Of<F> place = view.Held(view.Place(seen));
      const UintOf<F> column = ToUint(place.x);
      const UintOf<F> row = ToUint(place.y);
      const UintOf<F> point = row * view.grid.Stride() + column;
      const F front = Gather(pool.depth + view.grid.first_in_pool, point);
      const MaskOf<F> is_behind = front > 0.0f && front < seen.z &&
                                  seen.z - front < deepest * share + start.point.slack &&
                                  from.Height(view, column, row, front) > lowest * share;
      blocker = {Select(is_behind, share, blocker.share), Select(is_behind, point, blocker.point)};
    }
    return {blocker.share, blocker.point + view.grid.first_in_pool};
  }

  template <class F>
  AFAR_HD Verdict<F> Judge(const GatheringPoint<F>& from, const Vec3Of<F>& direction,
                           F distance) const {
    const Vec3Of<F> sample = from.position + direction * distance;
    Verdict<F> verdict = {false, false, 0U, distance * thickness + from.slack};
    MaskOf<F> covered = false;
    for (uint32_t i = 0; i < view_count; ++i) {
      const DepthView& view = views[i];
      const Vec3Of<F> seen = view.Seen(sample - Splat<F>(view.grid.camera.eye), 1);
      const Vec2Of<F> place = view.Place(seen);
      const Vec2Of<F> held = view.Held(place);
      MaskOf<F> asked = seen.z > 0.0f;
      if (!view.extends) asked = asked && held.x == place.x && held.y == place.y;
      if (view.backs_up) asked = asked && !covered;
      covered = covered || asked;
      if (Any(asked))
        Ask(view, {held.x, held.y, seen.z}, from, distance * least_slope, asked, verdict);
    }
    return verdict;
  }

  // Walks a view's pairs of layers, from the front, until it passes the sample `at`.
  template <class F>
  AFAR_HD void Ask(const DepthView& view, const Vec3Of<F>& at, const GatheringPoint<F>& from,
                   F least_height, MaskOf<F> asked, Verdict<F>& verdict) const {
    const uint32_t layer_size = view.grid.ItemCount();
    const UintOf<F> column = ToUint(at.x);
    const UintOf<F> row = ToUint(at.y);
    UintOf<F> point = row * view.grid.Stride() + column + view.grid.first_in_pool;
    for (uint32_t layer = 0; layer < view.layers; layer += 2, point = point + 2 * layer_size) {
      const F front = Gather(pool.depth, point);
      const MaskOf<F> is_behind = front > 0.0f && front < at.z;
      verdict.is_open = verdict.is_open || (asked && !is_behind);
      asked = asked && is_behind;
      if (!Any(asked)) return;

      // The point's own surface is nearer than the sample wherever the grid is too coarse for it.
      MaskOf<F> is_inside =
          asked && ViewedPoint<F>::Of(view, from).Height(view, column, row, front) > least_height;
      F gap = at.z - front;
      UintOf<F> nearest = point;
      if (layer + 1 < view.layers) {
        const F back = Gather(pool.depth, point + layer_size);
        asked = asked && back > 0.0f && back < at.z;
        is_inside = is_inside && !asked;
        const MaskOf<F> takes_back = back > 0.0f && back - at.z < gap;
        gap = Select(takes_back, back - at.z, gap);
        nearest = Select(takes_back, point + layer_size, point);
      }
      const MaskOf<F> is_nearest = is_inside && gap < verdict.gap;
      verdict.is_behind = verdict.is_behind || is_nearest;
      verdict.point = Select(is_nearest, nearest, verdict.point);
      verdict.gap = Select(is_nearest, gap, verdict.gap);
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
    if (!Any(active)) return {};
    return search.First(search.StartAt(from),
                        SampledSegment<F>{to_light, length, steps, jitter, false}, active);
  }
};

}  // namespace afar
