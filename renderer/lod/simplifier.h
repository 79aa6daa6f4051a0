#pragma once

#include <vector>

#include "renderer/lod/surface_gauge.h"
#include "renderer/scene/mesh.h"

namespace afar::lod {

// Fewer triangles among the same vertices. `error` and `distance` are as in Level.
struct SimplifiedLevel {
  std::vector<uint32_t> indices;
  float error = 0;
  float distance = 0;
};

struct SimplifyOptions {
  float ratio;
  uint32_t min_triangles;
  bool keeps_borders;  // For a mesh that may share them with others.
};

// Ever coarser levels, each made from the one before. A mesh that resists gets fewer, or none.
std::vector<SimplifiedLevel> Simplify(const MeshView& scene, const Mesh& mesh,
                                      const SimplifyOptions& options);

// Raises the levels' errors and distances to those found with the mesh as `scene` poses it.
absl::Status MeasureLevels(const SurfaceGauge& gauge, const MeshView& scene, const Mesh& mesh,
                           std::vector<SimplifiedLevel>& levels);

}  // namespace afar::lod
