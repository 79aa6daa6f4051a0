#include "renderer/raster/instance_view.h"

#include <cmath>

namespace afar {
namespace {

using Row = Projector::Row;

double Dot4(const Row& a, const Row& b) {
  return Dot(a.per_metre, b.per_metre) + a.at_origin * b.at_origin;
}

// Its product with a fourth row is the determinant of the four, with that one first.
Row Cross4(const Row& a, const Row& b, const Row& c) {
  const Vec3d bc = Cross(b.per_metre, c.per_metre);
  return {bc * a.at_origin + Cross(c.per_metre, a.per_metre) * b.at_origin +
              Cross(a.per_metre, b.per_metre) * c.at_origin,
          -Dot(a.per_metre, bc)};
}

Row InObjectSpace(const Row& row, const Transform& world_from_object) {
  return {{Dot(row.per_metre, ToDouble(world_from_object.x)),
           Dot(row.per_metre, ToDouble(world_from_object.y)),
           Dot(row.per_metre, ToDouble(world_from_object.z))},
          row.At(ToDouble(world_from_object.origin))};
}

}  // namespace

std::optional<InstanceView> InstanceView::Create(const Projector& projector,
                                                 const Transform& world_from_object) {
  InstanceView view = {};
  Row* rows = view.rows;
  rows[kX] = InObjectSpace(projector.x, world_from_object);
  rows[kY] = InObjectSpace(projector.y, world_from_object);
  rows[kW] = InObjectSpace(projector.w, world_from_object);
  if (projector.has_parallel_rays) {
    rows[kNearness] = Plus({}, InObjectSpace(projector.depth, world_from_object), -1);
  } else {
    rows[kNearness] = {{0, 0, 0}, 1};
    const Row eye = Cross4(rows[kX], rows[kY], rows[kW]);
    view.anchor = ToSingle(eye.per_metre * (1 / eye.at_origin));
    for (Row& row : view.rows) row.at_origin = row.At(ToDouble(view.anchor));
  }
  for (int i = 0; i < 4; ++i) {
    const Row across = Cross4(rows[(i + 1) % 4], rows[(i + 2) % 4], rows[(i + 3) % 4]);
    const double determinant = Dot4(across, rows[i]);
    if (!std::isnormal(determinant)) return std::nullopt;
    view.columns[i] = Plus({}, across, 1 / determinant);
    if (i == 0) view.winding = determinant < 0 ? 1 : -1;
  }
  return view;
}

Vec2 InstanceView::Straddle(const Vec3& center, const Vec3& half_extent, Axis axis,
                            float place) const {
  const Linear plane = Linear::From(Plus(rows[axis], rows[kW], -place));
  const float middle = plane.At(center - anchor);
  const float reach = Dot(Abs(plane.xyz), half_extent);
  return {middle - reach, middle + reach};
}

bool InstanceView::MaySee(const Vec3& center, const Vec3& half_extent, Vec2 low, Vec2 high) const {
  return Straddle(center, half_extent, kX, low.x - 1).y >= 0 &&
         Straddle(center, half_extent, kX, high.x + 1).x <= 0 &&
         Straddle(center, half_extent, kY, low.y - 1).y >= 0 &&
         Straddle(center, half_extent, kY, high.y + 1).x <= 0;
}

}  // namespace afar
