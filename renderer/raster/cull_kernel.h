#pragma once

#include "renderer/raster/instance_view.h"

namespace afar {

struct Dissolve;

// An instance that may show in a draw.
struct DrawnInstance {
  InstanceView view;
  uint32_t number;
  bool both_sides;
  bool has_holes;
  const Dissolve* dissolve;  // Null if it is whole.
};

// Consecutive clusters of such an instance: as many as share a ClusterBoxes.
struct ClusterGroup {
  const DrawnInstance* instance;
  const Cluster* clusters;
  const ClusterBoxes* boxes;
  uint32_t count;
};

// The pixels that each cluster of a group may cover, inclusive. They mean nothing unless it shows.
struct alignas(64) GroupPicture {
  uint32_t shows[kMaxLanes];
  uint32_t left[kMaxLanes];
  uint32_t right[kMaxLanes];
  uint32_t top[kMaxLanes];
  uint32_t bottom[kMaxLanes];
  float nearness[kMaxLanes];  // None of its points is nearer.
};

// Projects the boxes of clusters. It is launched with kMaxLanes items for each group.
struct CullKernel {
  static constexpr bool kHostOnly = true;

  const ClusterGroup* groups;
  Vec2 low;  // The first and the last pixel of the grid.
  Vec2 high;
  GroupPicture* pictures;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const ClusterGroup& group = groups[first / kMaxLanes];
    const uint32_t lane = first % kMaxLanes;
    const InstanceView& view = group.instance->view;
    const Vec3Of<F> center = LoadAxes<F>(group.boxes->center, lane) - Splat<F>(view.anchor);
    const Vec3Of<F> half = LoadAxes<F>(group.boxes->half_extent, lane);

    const Linear w = Linear::From(view.rows[InstanceView::kW]);
    const F center_w = w.At(center);
    const F reach_w = Dot(Splat<F>(Abs(w.xyz)), half);
    // A box that reaches the eye's plane has a picture with no bounds.
    const MaskOf<F> is_ahead = center_w > reach_w * 1.001f;
    const auto range = [&](InstanceView::Axis axis, float slack) AFAR_INLINE_LAMBDA {
      const Linear row = Linear::From(view.rows[axis]);
      const F middle = row.At(center) / center_w;
      const F reach =
          Dot(Abs(Splat<F>(row.xyz) - Splat<F>(w.xyz) * middle), half) / (center_w - reach_w);
      const F safe = reach + (reach + Abs(middle)) * 0x1p-16f + slack;
      return Vec2Of<F>{Select(is_ahead, middle - safe, F(-kInfinity)),
                       Select(is_ahead, middle + safe, F(kInfinity))};
    };
    const Vec2Of<F> x = range(InstanceView::kX, kSlackPixels);
    const Vec2Of<F> y = range(InstanceView::kY, kSlackPixels);
    const F left = Max(-Floor(-x.x), F(low.x));
    const F right = Min(Floor(x.y), F(high.x));
    const F top = Max(-Floor(-y.x), F(low.y));
    const F bottom = Min(Floor(y.y), F(high.y));
    const MaskOf<F> shows = LaneIndex<F>() + lane < group.count && center_w + reach_w > 0.0f &&
                            left <= right && top <= bottom;

    GroupPicture& picture = pictures[first / kMaxLanes];
    const auto store = [&](F value, uint32_t* to) AFAR_INLINE_LAMBDA {
      Store(ToUint(Select(shows, value, F(0.0f))), to + lane);
    };
    store(1.0f, picture.shows);
    store(left, picture.left);
    store(right, picture.right);
    store(top, picture.top);
    store(bottom, picture.bottom);
    Store(range(InstanceView::kNearness, 0).y, picture.nearness + lane);
  }

 private:
  static constexpr float kSlackPixels = 1.0f / 32;
};

}  // namespace afar
