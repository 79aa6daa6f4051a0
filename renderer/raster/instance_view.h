#pragma once

#include <optional>

#include "renderer/raster/cluster.h"
#include "renderer/raster/projector.h"

// The rasteriser orders points by their nearness, which is linear across a triangle's picture: one
// over the depth, or for parallel rays, minus the depth over w.

namespace afar {

// A linear function of a point, or a point with a weight, in single precision.
struct Linear {
  Vec3 xyz;
  float w;

  static Linear From(const Projector::Row& row) {
    return {ToSingle(row.per_metre), static_cast<float>(row.at_origin)};
  }

  template <class F>
  AFAR_HD F At(const Vec3Of<F>& point) const {
    return Dot(point, Splat<F>(xyz)) + w;
  }
};

inline Projector::Row Plus(const Projector::Row& a, const Projector::Row& b, double times) {
  return {a.per_metre + b.per_metre * times, a.at_origin + b.at_origin * times};
}

// A projector, for the object space of one instance.
struct InstanceView {
  enum Axis { kX, kY, kW, kNearness };

  // Nothing if the two together flatten space.
  static std::optional<InstanceView> Create(const Projector& projector,
                                            const Transform& world_from_object);

  // Whether the box may reach a column from `low.x` to `high.x`, and likewise a row.
  bool MaySee(const Vec3& center, const Vec3& half_extent, Vec2 low, Vec2 high) const;

  // The least and the greatest of a box's points' distances from the plane of one column (kX) or
  // row (kY), times some positive number.
  Vec2 Straddle(const Vec3& center, const Vec3& half_extent, Axis axis, float place) const;

  // Points count from here: from the eye, if there is one, so that what is near it stays exact.
  Vec3 anchor;
  Projector::Row rows[4];  // Each but kW is still to be divided by that.
  // Of the rows' inverse: the point at (x, y) with a nearness of n is x, y, 1 and n times these.
  Projector::Row columns[4];
  float winding;  // 1 or -1: the sign of the area of a front's picture.
};

}  // namespace afar
