#pragma once

#include "renderer/raster/cull_kernel.h"
#include "renderer/raster/tile.h"

// Triangles are drawn in homogeneous coordinates (Olano and Greer, 1997), so none is ever clipped.

namespace afar {

// A linear function of a pixel of a tile, for each triangle of a cluster.
struct alignas(64) PixelFunctions {
  float per_x[kClusterTriangles];
  float per_y[kClusterTriangles];
  float at_corner[kClusterTriangles];
};

// A cluster's triangles in one tile.
struct alignas(64) ClusterSetup {
  // A pixel is inside where none is negative. Over their sum, they are the corners' weights.
  PixelFunctions edges[3];
  PixelFunctions nearness;
  float nearest[kClusterTriangles];
  uint32_t left[kClusterTriangles];
  uint32_t right[kClusterTriangles];
  uint32_t top[kClusterTriangles];
  uint32_t bottom[kClusterTriangles];
};

// An InstanceView whose columns and rows count from a tile's corner.
struct TileView {
  TileView() = default;
  AFAR_HD TileView(const DrawnInstance& instance, Vec2Of<uint32_t> corner) : of(&instance) {
    using enum InstanceView::Axis;
    const InstanceView& view = instance.view;
    const auto x = static_cast<double>(corner.x);
    const auto y = static_cast<double>(corner.y);
    for (int i = 0; i < 4; ++i) {
      rows[i] = Linear::From(view.rows[i]);
      columns[i] = Linear::From(view.columns[i]);
    }
    rows[kX] = Linear::From(Plus(view.rows[kX], view.rows[kW], -x));
    rows[kY] = Linear::From(Plus(view.rows[kY], view.rows[kW], -y));
    columns[kW] =
        Linear::From(Plus(Plus(view.columns[kW], view.columns[kX], x), view.columns[kY], y));
  }

  // Fills the lanes from `lane` on. Returns a bit for each that may cover a pixel of `box`.
  template <class F>
  AFAR_HD uint32_t SetUp(const SeenCluster& seen, uint32_t lane, const PixelBox& box,
                         ClusterSetup& setup) const {
    using enum InstanceView::Axis;
    Vec3Of<F> points[3];
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      points[i] = LoadAxes<F>(seen.cluster->corners[i], lane) - Splat<F>(of->view.anchor);
    }
    // The plane comes from the triangle itself, as a ray's hit would, and not from its picture.
    const Vec3Of<F> first = LoadAxes<F>(seen.cluster->corners[0], lane);
    const Vec3Of<F> normal = Cross(LoadAxes<F>(seen.cluster->corners[1], lane) - first,
                                   LoadAxes<F>(seen.cluster->corners[2], lane) - first);
    const F offset = Dot(normal, points[0]);
    const auto plane = [&](InstanceView::Axis axis) AFAR_INLINE_LAMBDA {
      return Dot(normal, Splat<F>(columns[axis].xyz)) - offset * columns[axis].w;
    };
    const F facing = plane(kNearness);
    MaskOf<F> shows = (of->both_sides ? Abs(facing) : facing) > 0.0f;
    if (!Any(shows)) return 0;

    Vec3Of<F> corners[3];
    Vec3Of<F> low = Uniform3(F(kInfinity));
    Vec3Of<F> high = Uniform3(F(-kInfinity));
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      corners[i] = {rows[kX].At(points[i]), rows[kY].At(points[i]), rows[kW].At(points[i])};
      const Vec3Of<F> picture =
          Vec3Of<F>{corners[i].x, corners[i].y, rows[kNearness].At(points[i])} *
          (1.0f / corners[i].z);
      low = Min(low, picture);
      high = Max(high, picture);
    }
    const MaskOf<F> is_ahead = Min(Min(corners[0].z, corners[1].z), corners[2].z) > 0.0f;
    low = Select(is_ahead, low, Uniform3(F(-kInfinity)));
    high = Select(is_ahead, high, Uniform3(F(kInfinity)));
    const F left = Max(-Floor(kSlackPixels - low.x), F(ToFloat(box.left)));
    const F right = Min(Floor(high.x + kSlackPixels), F(ToFloat(box.right)));
    const F top = Max(-Floor(kSlackPixels - low.y), F(ToFloat(box.top)));
    const F bottom = Min(Floor(high.y + kSlackPixels), F(ToFloat(box.bottom)));
    shows = shows && left <= right && top <= bottom &&
            Max(Max(corners[0].z, corners[1].z), corners[2].z) > 0.0f;
    if (!Any(shows)) return 0;

    const F sign = CopySign(F(1.0f), facing) * of->view.winding;
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      Vec3Of<F> edge = LineThrough(corners[(i + 1) % 3], corners[(i + 2) % 3]) * sign;
      edge.z = edge.z + (Abs(edge.x) + Abs(edge.y)) * kSlackPixels;
      const F most =
          Max(edge.x * left, edge.x * right) + (Max(edge.y * top, edge.y * bottom) + edge.z);
      shows = shows && most >= 0.0f;
      StoreFunctions(edge, setup.edges[i], lane);
    }
    StoreFunctions(Vec3Of<F>{plane(kX), plane(kY), plane(kW)} * (-1.0f / facing), setup.nearness,
                   lane);
    Store(Min(high.z, F(seen.nearness)), setup.nearest + lane);
    const auto store = [&](F value, uint32_t* to) AFAR_INLINE_LAMBDA {
      Store(ToUint(Select(shows, value, F(0.0f))), to + lane);
    };
    store(left, setup.left);
    store(right, setup.right);
    store(top, setup.top);
    store(bottom, setup.bottom);
    return LaneBits(shows) << lane;
  }

  const DrawnInstance* of = nullptr;
  Linear rows[4] = {};
  Linear columns[4] = {};

 private:
  // Triangles grow by this, so that no pixel slips through where several meet.
  static constexpr float kSlackPixels = 0x1p-15f;

  // Cross(from, to), in a form that stays exact for a very short edge and for a very long one. With
  // no fused multiply-add, the triangle across the edge gets just the opposite.
  template <class F>
  AFAR_HD static Vec3Of<F> LineThrough(const Vec3Of<F>& from, const Vec3Of<F>& to) {
    // The measure is skewed, so that the ends of an edge in a symmetric scene do not tie.
    const auto size = [](const Vec3Of<F>& v) AFAR_INLINE_LAMBDA {
      return Abs(v.x + v.y * 0.31f + v.z * 0.17f) + Abs(v.y + v.z * 0.23f) + Abs(v.z);
    };
    return Cross(Select(size(from) < size(to), from, to), to - from);
  }

  template <class F>
  AFAR_HD static void StoreFunctions(const Vec3Of<F>& function, PixelFunctions& to, uint32_t lane) {
    Store(function.x, to.per_x + lane);
    Store(function.y, to.per_y + lane);
    Store(function.z, to.at_corner + lane);
  }
};

}  // namespace afar
