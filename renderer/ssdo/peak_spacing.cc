#include "renderer/ssdo/peak_spacing.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace afar {
namespace {

constexpr uint32_t kSide = 64;  // Cells along the longest side of the bounds.
constexpr uint64_t kMostVertices = 1U << 20U;

// The highest vertex over each cell. The peaks of flat triangles are all at their corners.
class Relief {
 public:
  void Add(uint32_t column, uint32_t row, float height) {
    float& cell = heights_[Index(column + 1, row + 1)];
    cell = Max(cell, height);
  }

  // Of neighbours with the same height, only the last counts.
  uint32_t CountPeaks() const {
    uint32_t count = 0;
    for (uint32_t row = 1; row <= kSide; ++row) {
      for (uint32_t column = 1; column <= kSide; ++column) {
        const size_t own = Index(column, row);
        bool is_peak = heights_[own] > -kInfinity;
        for (uint32_t i = 0; i < 9; ++i) {
          const size_t other = Index(column + i % 3 - 1, row + i / 3 - 1);
          is_peak &=
              other > own ? heights_[other] < heights_[own] : heights_[other] <= heights_[own];
        }
        count += is_peak ? 1 : 0;
      }
    }
    return count;
  }

 private:
  // There is a border of one cell.
  static size_t Index(uint32_t column, uint32_t row) { return size_t{row} * (kSide + 2) + column; }

  std::vector<float> heights_ = std::vector<float>(Index(0, kSide + 2), -kInfinity);
};

// Spreads its visits evenly over the vertices as drawn.
template <class Visit>
void ForSomeVertices(const MeshView& scene, Visit visit) {
  uint64_t total = 0;
  for (const Instance& instance : scene.instances) total += scene.MeshOf(instance).vertex_count;
  const uint64_t stride = total / kMostVertices + 1;
  uint64_t next = 0;
  for (const Instance& instance : scene.instances) {
    if (instance.Has(Instance::kHidden)) continue;
    const Mesh& mesh = scene.MeshOf(instance);
    for (; next < mesh.vertex_count; next += stride) {
      visit(instance.world_from_object.Point(scene.VerticesOf(mesh)[next].position));
    }
    next -= mesh.vertex_count;
  }
}

}  // namespace

float PeakSpacing(const MeshView& scene) {
  const Vec3 extent = scene.bounds.Extent();
  const float cells_per_metre = kSide / MaxComponent(extent);
  Relief from_above[3];
  Relief from_below[3];
  ForSomeVertices(scene, [&](const Vec3& point) {
    const Vec3 cell = (point - scene.bounds.min) * cells_per_metre;
    for (int axis = 0; axis < 3; ++axis) {
      const uint32_t column = ToUint(Clamp(cell[(axis + 1) % 3], 0, kSide - 1));
      const uint32_t row = ToUint(Clamp(cell[(axis + 2) % 3], 0, kSide - 1));
      from_above[axis].Add(column, row, point[axis]);
      from_below[axis].Add(column, row, -point[axis]);
    }
  });
  double area = 0;
  uint32_t peaks = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const double side_area = double{extent[(axis + 1) % 3]} * extent[(axis + 2) % 3];
    // A side that is narrower than a cell shows no relief.
    if (Min(extent[(axis + 1) % 3], extent[(axis + 2) % 3]) * cells_per_metre < 1) continue;
    area += 2 * side_area;
    peaks += from_above[axis].CountPeaks() + from_below[axis].CountPeaks();
  }
  return peaks == 0 ? kInfinity : static_cast<float>(std::sqrt(area / peaks));
}

}  // namespace afar
