#pragma once

#include "renderer/base/transform.h"

namespace afar {

inline constexpr uint32_t kClusterTriangles = kMaxLanes;

// Triangles of one mesh that lie close together, side by side for the lanes. Unused places hold
// triangles with no area.
struct alignas(64) Cluster {
  float corners[3][3][kClusterTriangles];  // By corner and axis, in object space.
  uint32_t triangles[kClusterTriangles];   // Within the mesh.
};

// The boxes of consecutive clusters, by axis.
struct alignas(64) ClusterBoxes {
  float center[3][kMaxLanes];
  float half_extent[3][kMaxLanes];
};

template <class F>
AFAR_HD Vec3Of<F> LoadAxes(const float (&axes)[3][kMaxLanes], uint32_t lane) {
  return {Load<F>(axes[0] + lane), Load<F>(axes[1] + lane), Load<F>(axes[2] + lane)};
}

}  // namespace afar
