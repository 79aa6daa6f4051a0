#pragma once

#include <mutex>

#include "renderer/frame/pass.h"
#include "renderer/ssdo/point_grid.h"

namespace afar {

class ShadowMaps;
class StoredMesh;
class VoxelDag;

// What directional occlusion knows of a scene. Any thread may use it.
class SsdoScene {
 public:
  SsdoScene(const StoredMesh& mesh, const ShadowMaps& shadow_maps, const VoxelDag& voxels)
      : mesh_(mesh), shadow_maps_(shadow_maps), voxels_(voxels) {}

  const MeshView& mesh() const;
  bool has_triangles() const { return !mesh().instances.empty(); }
  bool has_glass() const;

  // At time 0.
  Box Bounds() const;
  float BoundingRadius() const;

  // In metres. The first call reads the mesh.
  float GuessedRadius() const;

  // See PointGrid::slack, for a picture that this camera takes in the frame's mode.
  DepthScaled Slack(const Frame& frame, const Camera& camera) const;

  // How far a shadow test must lift the frame's points along their normals, in metres.
  float ReceiverLift(const Frame& frame) const;

  // The texel of the sun's stored map, with its filter, in metres. It needs triangles.
  float SunTexel(const Frame& frame) const;

 private:
  const StoredMesh& mesh_;
  const ShadowMaps& shadow_maps_;
  const VoxelDag& voxels_;
  mutable std::once_flag guessed_;
  mutable float guessed_radius_ = 0;
};

}  // namespace afar
