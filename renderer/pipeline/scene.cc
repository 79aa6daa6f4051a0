#include "renderer/pipeline/scene.h"

#include "afar/v1/pack.pb.h"
#include "common/text.h"
#include "renderer/pipeline/passes.h"
#include "renderer/pipeline/scene_parts.h"
#include "renderer/pipeline/still.h"
#include "renderer/pipeline/still_tiles.h"
#include "renderer/raster/clusters.h"
#include "renderer/view/view_resolution.h"

namespace afar {

Scene::Scene() = default;
Scene::~Scene() = default;

absl::StatusOr<std::shared_ptr<const Scene>> Scene::Open(const std::filesystem::path& pack_path,
                                                         const std::string& name,
                                                         std::shared_ptr<const Backend> backend,
                                                         PackHolding holding) {
  std::shared_ptr<Scene> scene(new Scene());
  scene->backend_ = std::move(backend);
  const auto load = [&]() -> absl::Status {
    AFAR_ASSIGN_OR_RETURN(std::unique_ptr<Pack> pack, Pack::Open(pack_path, holding));
    scene->info_ = pack->manifest().scene();
    scene->info_.set_name(Printable(name));
    scene->info_.set_pack_bytes(pack->file_bytes());
    AFAR_ASSIGN_OR_RETURN(scene->parts_, SceneParts::Load(std::move(pack), *scene->backend_));
    AFAR_ASSIGN_OR_RETURN(*scene->info_.mutable_default_view(), scene->Resolve({}));
    return absl::OkStatus();
  };
  AFAR_RETURN_IF_ERROR(WithSubject(Printable(pack_path.string()), load()));
  return scene;
}

absl::StatusOr<v1::SceneInfo> Scene::Peek(const std::filesystem::path& pack_path,
                                          const std::string& name) {
  const auto peek = [&]() -> absl::StatusOr<v1::SceneInfo> {
    AFAR_ASSIGN_OR_RETURN(const v1::PackManifest manifest, Pack::ReadManifest(pack_path));
    v1::SceneInfo info = manifest.scene();
    info.set_name(Printable(name));
    std::error_code error;
    info.set_pack_bytes(std::filesystem::file_size(pack_path, error));
    if (error) return absl::ErrnoToStatus(error.value(), "cannot read");
    if (info.cameras().empty()) {
      AFAR_ASSIGN_OR_RETURN(*info.mutable_default_view(), ResolveView(manifest.scene(), {}, {}));
    }
    return info;
  };
  absl::StatusOr<v1::SceneInfo> info = peek();
  AFAR_RETURN_IF_ERROR(WithSubject(Printable(pack_path.string()), info.status()));
  return info;
}

absl::StatusOr<v1::View> Scene::Resolve(const v1::View& view) const {
  return ResolveView(parts_->pack->manifest().scene(), parts_->mesh.rig(), view);
}

absl::Status Scene::Prepare() const {
  if (parts_->mesh.on_host().instances.empty()) return absl::OkStatus();
  v1::View view;
  view.set_mode(v1::MODE_MESH);
  AFAR_ASSIGN_OR_RETURN(view, Resolve(view));
  const PassChoice choice = ViewPlan::Of(*parts_, view).choice;
  AFAR_ASSIGN_OR_RETURN(const Pipeline pipeline, MakePipeline(*parts_, choice));
  if (backend_->egl == nullptr && !choice.casts_rays) parts_->clusters->Prepare();
  return pipeline.traces ? parts_->Rays().status() : absl::OkStatus();
}

uint64_t Scene::MethodBytes(const v1::View& resolved, bool as_still) const {
  const ViewPlan plan = ViewPlan::Of(*parts_, resolved);
  if (!as_still) return plan.Bytes({resolved.size().width(), resolved.size().height()});
  uint64_t most = 0;
  for (const auto& [kept, drawn] : LayOutTiles(*parts_, resolved, plan, Still::kDefaultTileSide)) {
    constexpr uint64_t kTilePixels = uint64_t{Still::kDefaultTileSide} * Still::kDefaultTileSide;
    const uint64_t beyond_tile =
        std::max(uint64_t{drawn.width} * drawn.height, kTilePixels) - kTilePixels;
    most = std::max(most, plan.Bytes(drawn) + kFrameBytesPerPixel * beyond_tile);
  }
  return most;
}

bool Scene::IsSlowToDraw(const v1::View& resolved) const {
  return resolved.mode() == v1::MODE_REFERENCE || ViewPlan::Of(*parts_, resolved).needs.is_slow;
}

void Scene::LimitBakeCache(uint64_t bytes) const {
  if (parts_->baked != nullptr) parts_->baked->cache().SetBudget(bytes);
}

Scene::BakeCacheUse Scene::bake_cache_use() const {
  if (parts_->baked == nullptr) return {};
  const auto counters = parts_->baked->cache().counters();
  return {.bytes = counters.bytes, .tiles_decoded = counters.made_tiles};
}

const std::vector<std::string_view>& Scene::object_names() const {
  return parts_->mesh.object_names();
}

}  // namespace afar
