#pragma once

#include <absl/synchronization/mutex.h>

#include <memory>
#include <optional>
#include <vector>

#include "renderer/baked/playback/baked_lighting.h"
#include "renderer/environment/environment_sections.h"
#include "renderer/parameters/variation.h"
#include "renderer/pipeline/backend.h"
#include "renderer/scene/mesh_sections.h"
#include "renderer/shadow/lamp_maps.h"
#include "renderer/shadow/shadow_maps.h"
#include "renderer/voxel/voxel_dag.h"

namespace afar {

class LevelChains;
class ClusterLibrary;
class Method;
class RasterScene;
class RayScene;

// The representations in one pack, loaded for one back end, which must outlive them. Any thread may
// use them.
struct SceneParts {
  static absl::StatusOr<std::unique_ptr<SceneParts>> Load(std::unique_ptr<Pack> pack,
                                                          const Backend& backend);
  ~SceneParts();

  // This takes time and memory, and some modes and back ends never need it, so it is built at its
  // first use.
  absl::StatusOr<const RayScene*> Rays() const;
  // Likewise, for a back end with EGL.
  absl::StatusOr<const RasterScene*> Raster() const;

  const Backend& backend;
  const std::unique_ptr<Pack> pack;
  StoredMesh mesh;
  Variation variation;
  StoredEnvironment environment;
  LampMaps lamp_maps;
  std::unique_ptr<BakedLighting> baked;             // Set if the scene has that mode.
  std::shared_ptr<const LevelChains> level_chains;  // Null if the pack has none.
  ShadowMaps shadow_maps;
  VoxelDag voxels;  // Empty unless the pack has voxel mode.
  std::unique_ptr<const ClusterLibrary> clusters;
  std::vector<std::unique_ptr<const Method>> methods;  // Last, since they use the others.

 private:
  SceneParts(const Backend& backend, std::unique_ptr<Pack> pack);

  absl::Status LoadRepresentations();

  mutable absl::Mutex mutex_;
  mutable std::unique_ptr<RayScene> rays_ ABSL_GUARDED_BY(mutex_);
  mutable std::unique_ptr<RasterScene> raster_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace afar
