#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "renderer/raster/cluster.h"
#include "renderer/scene/mesh.h"

namespace afar {

// A mesh in the form that the rasteriser reads: about 42 bytes a triangle.
struct MeshClusters {
  static MeshClusters Build(const MeshView& scene, const Mesh& mesh);

  // Takes the corners anew from `scene`, in which the mesh may have deformed.
  void Refit(const MeshView& scene, const Mesh& mesh);

  std::vector<Cluster> clusters;
  std::vector<ClusterBoxes> boxes;
  Box bounds;
};

// The clusters of a scene's meshes as stored, each built at its first use. Any thread may use it.
class ClusterLibrary {
 public:
  // `scene` is in host memory, and its arrays must outlive this.
  explicit ClusterLibrary(const MeshView& scene);

  const MeshClusters& Of(uint32_t mesh) const;

  // Builds now those of the meshes that are placed.
  void Prepare() const;

 private:
  struct Entry {
    std::once_flag built;
    MeshClusters clusters;
  };

  const MeshView scene_;
  const std::unique_ptr<Entry[]> entries_;
};

}  // namespace afar
