#pragma once

#include <memory>

#include "renderer/frame/method.h"

namespace afar {

// What the method needs to know of a scene.
struct SoftShadowScene {
  MeshView mesh;              // In host memory. Its arrays must outlive the method.
  float voxel_offset_metres;  // How far voxels may lie off those triangles.
  bool bake_holds_beams;      // Then baked mode draws no shadows of its own.
};

// The shadows of a wide sun, from one point of its disc in each frame: chapter 4 of Scherzer's
// "Applications of Temporal Coherence in Real-Time Rendering".
std::unique_ptr<Method> MakeSoftShadows(const SoftShadowScene& scene);

}  // namespace afar
