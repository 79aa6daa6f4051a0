#include "renderer/pipeline/scene_parts.h"

#include <absl/algorithm/container.h>

#include "afar/v1/pack.pb.h"
#include "renderer/base/vector_message.h"
#include "renderer/compile/compile.h"
#include "renderer/egl/raster_scene.h"
#include "renderer/lod/level_chains.h"
#include "renderer/pipeline/methods.h"
#include "renderer/raster/clusters.h"
#include "renderer/trace/ray_scene.h"

namespace afar {

SceneParts::SceneParts(const Backend& backend, std::unique_ptr<Pack> pack)
    : backend(backend), pack(std::move(pack)) {}

SceneParts::~SceneParts() = default;

absl::StatusOr<std::unique_ptr<SceneParts>> SceneParts::Load(std::unique_ptr<Pack> pack,
                                                             const Backend& backend) {
  const v1::Recipe& recipe = pack->manifest().recipe();
  if (!recipe.sun().has_direction()) return absl::DataLossError("the pack has no sun");
  AFAR_RETURN_IF_ERROR(WithSubject("the pack's recipe", ResolveRecipe(recipe).status()));

  std::unique_ptr<SceneParts> parts(new SceneParts(backend, std::move(pack)));
  AFAR_RETURN_IF_ERROR(parts->LoadRepresentations());
  AFAR_RETURN_IF_ERROR(parts->pack->CheckRequiredSectionsWereRead());
  parts->clusters = std::make_unique<ClusterLibrary>(parts->mesh.on_host());
  parts->methods = MakeMethods(*parts);
  AFAR_RETURN_IF_ERROR(backend.device->Finish());
  return parts;
}

absl::Status SceneParts::LoadRepresentations() {
  Device& device = *backend.device;
  const v1::SceneInfo& info = pack->manifest().scene();
  AFAR_ASSIGN_OR_RETURN(mesh, StoredMesh::Load(*pack, device));
  const bool only_voxels = info.modes_size() == 1 && info.modes(0) == v1::MODE_VOXEL;
  if (mesh.on_host().instances.empty() && !only_voxels) {
    return absl::DataLossError("the pack has no triangles for the modes that it lists");
  }
  if (std::cmp_not_equal(mesh.rig().cameras.size, info.cameras_size()) ||
      std::cmp_not_equal(mesh.rig().clips.size, info.animations_size())) {
    return absl::DataLossError("the pack's cameras or animations differ from its manifest's");
  }
  if (!IsFinite(ToSingle(FromMessage(info.origin())))) {
    return absl::DataLossError("the pack's origin is not finite");
  }
  AFAR_ASSIGN_OR_RETURN(variation, Variation::Create(pack->manifest().recipe(), info,
                                                     mesh.on_host(), mesh.object_names()));
  AFAR_ASSIGN_OR_RETURN(level_chains, LevelChains::Load(*pack, mesh.on_host(), mesh.rig()));
  AFAR_ASSIGN_OR_RETURN(environment, StoredEnvironment::Load(*pack, device));
  AFAR_ASSIGN_OR_RETURN(lamp_maps, LampMaps::Load(*pack, mesh.on_host().lamps.size, device));
  if (std::ranges::count(info.modes(), v1::MODE_BAKED) > 0) {
    AFAR_ASSIGN_OR_RETURN(baked, BakedLighting::Load(*pack, mesh, variation.space(), device));
  }
  AFAR_ASSIGN_OR_RETURN(shadow_maps, ShadowMaps::Load(*pack, device));
  if (absl::c_linear_search(info.modes(), v1::MODE_VOXEL)) {
    AFAR_ASSIGN_OR_RETURN(voxels, VoxelDag::Load(*pack, device));
  }
  return absl::OkStatus();
}

absl::StatusOr<const RayScene*> SceneParts::Rays() const {
  const absl::MutexLock lock(&mutex_);
  if (rays_ == nullptr) {
    AFAR_ASSIGN_OR_RETURN(rays_, RayScene::Build(mesh.on_host()));
  }
  return rays_.get();
}

absl::StatusOr<const RasterScene*> SceneParts::Raster() const {
  const absl::MutexLock lock(&mutex_);
  if (raster_ == nullptr) {
    AFAR_ASSIGN_OR_RETURN(raster_, RasterScene::Build(*backend.egl, mesh.on_host()));
  }
  return raster_.get();
}

}  // namespace afar
