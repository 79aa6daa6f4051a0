#pragma once

#include "renderer/scene/mesh.h"

namespace afar {

// A visibility texture (Scherzer 2010, section 5.1.3): a table that repeats through an object's
// space, and says when each point of it comes and goes. It is never filtered.
struct VisibilityPattern {
  // Where the point (x, y, z) is looked up.
  enum Lookup : uint32_t {
    kSolid,   // There.
    kSkewed,  // At (x + z, y + z, 0).
    kRadial,  // At (its distance from the origin, 0, 0).
  };

  const float* values = nullptr;  // From 0 to just below 1; X varies fastest.
  Vec3Of<uint32_t> size = {1, 1, 1};
  Lookup lookup = kSolid;
  Vec3 origin = {0, 0, 0};
  Vec3 scale = {1, 1, 1};  // Repeats of the table for each unit of the object's space.

  template <class F>
  AFAR_HD F At(const Vec3Of<F>& point) const {
    Vec3Of<F> p = {(point.x - origin.x) * scale.x, (point.y - origin.y) * scale.y,
                   (point.z - origin.z) * scale.z};
    if (lookup == kSkewed) p = {p.x + p.z, p.y + p.z, F(0.0f)};
    if (lookup == kRadial) p = {Sqrt(Dot(p, p)), F(0.0f), F(0.0f)};
    return Gather(values,
                  (Cell(p.z, size.z) * size.y + Cell(p.y, size.y)) * size.x + Cell(p.x, size.x));
  }

 private:
  template <class F>
  AFAR_HD static UintOf<F> Cell(F x, uint32_t count) {
    return ToUint(Clamp((x - Floor(x)) * ToFloat(count), 0.0f, ToFloat(count - 1)));
  }
};

// Which part of an instance exists in this frame, while it fades between levels of detail. Its
// pointers are to host memory.
struct Dissolve {
  float share = 1;                        // At 1 it is whole, and nothing else here is read.
  const Vertex* rest_vertices = nullptr;  // Those of the instance's mesh, before any animation.
  VisibilityPattern pattern = {};

  // Whether a point of a triangle of the instance's mesh is drawn. `weights` are those of its
  // second and third corners, and may be anything in lanes that do not count.
  template <class F>
  AFAR_HD MaskOf<F> Keeps(const Triangle& triangle, const Vec2Of<F>& weights) const {
    if (share >= 1) return true;
    const Vec3& a = rest_vertices[triangle.corners[0]].position;
    const Vec3 ab = rest_vertices[triangle.corners[1]].position - a;
    const Vec3 ac = rest_vertices[triangle.corners[2]].position - a;
    return pattern.At(Splat<F>(a) + Splat<F>(ab) * weights.x + Splat<F>(ac) * weights.y) < share;
  }
};

}  // namespace afar
