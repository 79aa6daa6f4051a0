#include "server/library/scene_loader.h"

#include <algorithm>

#include "common/status.h"
#include "renderer/compile/compile.h"
#include "renderer/light/sun_track.h"
#include "renderer/pack/pack.h"
#include "server/library/pack_cache.h"
#include "server/worker/compile_file.h"

namespace afar {
namespace {

namespace fs = std::filesystem;

void AddNeedsOf(const v1::View& view, v1::Recipe& recipe) {
  if (view.mode() == v1::MODE_VOXEL) recipe.mutable_voxel();
  if (view.mode() == v1::MODE_BAKED) recipe.mutable_bake();
  if (view.parameters().contains(kSunParameter) &&
      std::ranges::count(recipe.parameters(), kSunParameter, &v1::ParameterRecipe::name) == 0) {
    recipe.mutable_sun()->mutable_path();
  }
}

// `view` has the recipe's default view merged in.
bool LooksUpShadows(const v1::View& view, const v1::StillOutput& output) {
  const v1::Aov aov = output.aov() == v1::AOV_UNSPECIFIED ? view.aov() : output.aov();
  if (aov == v1::AOV_SHADOW) return true;
  return (aov == v1::AOV_UNSPECIFIED || aov == v1::AOV_COLOR) && view.mode() != v1::MODE_REFERENCE;
}

absl::StatusOr<std::shared_ptr<const Scene>> LoadThroughCache(
    const std::string& name, const std::string& origin, const v1::Recipe& recipe,
    PackCache::Compiler compile, const std::shared_ptr<const Backend>& backend,
    Progress& progress) {
  AFAR_ASSIGN_OR_RETURN(const PackCache cache, PackCache::FromEnvironment());
  AFAR_ASSIGN_OR_RETURN(v1::Recipe resolved, ResolveRecipe(recipe));
  // The same relative path means another file from another folder.
  std::string request = origin + '\0';
  if (!recipe.environment().file().empty()) {
    request += fs::absolute(recipe.environment().file()).string() + '\0';
    resolved.mutable_environment()->clear_file();
  }
  if (!recipe.bake().images().empty()) {
    resolved.mutable_bake()->set_images(fs::absolute(recipe.bake().images()));
  }
  request += resolved.DebugString();  // Unlike the wire format, it sorts maps.

  std::shared_ptr<const Scene> scene;
  const auto open = [&](const fs::path& pack) -> absl::Status {
    AFAR_ASSIGN_OR_RETURN(scene, Scene::Open(pack, name, backend));
    return absl::OkStatus();
  };
  AFAR_RETURN_IF_ERROR(cache.Open(request, compile, open, progress));
  return scene;
}

}  // namespace

v1::Recipe RecipeFor(v1::Recipe recipe, const v1::RenderBatchRequest& request) {
  // Even if no picture shows it, the default view must be one that the pack can draw.
  AddNeedsOf(recipe.default_view(), recipe);
  bool needs_shadows = false;
  for (const v1::View& asked : request.views()) {
    v1::View view = recipe.default_view();
    view.MergeFrom(asked);
    AddNeedsOf(view, recipe);
    for (const v1::StillOutput& output : request.outputs()) {
      needs_shadows = needs_shadows || LooksUpShadows(view, output);
    }
  }
  if (!needs_shadows && !recipe.shadow().has_resolution()) {
    recipe.mutable_shadow()->set_resolution(kLeastShadowResolution);
  }
  return recipe;
}

v1::Recipe RecipeForViewers(v1::Recipe recipe) {
  v1::RenderBatchRequest request;
  request.add_views();
  request.add_outputs()->set_aov(v1::AOV_SHADOW);
  return RecipeFor(std::move(recipe), request);
}

absl::StatusOr<std::shared_ptr<const Scene>> LoadScene(
    const fs::path& path, const v1::Recipe& recipe, const std::shared_ptr<const Backend>& backend,
    Progress& progress, const LoadOptions& options) {
  if (IsPackFile(path)) return Scene::Open(path, path.stem(), backend, options.holding);
  const auto compile = [&](const fs::path& pack, Progress& recorder) {
    return options.compile ? options.compile(pack, recorder)
                           : CompileSceneFile(path, recipe, pack, recorder);
  };
  return LoadThroughCache(path.stem(), fs::absolute(path), recipe, compile, backend, progress);
}

absl::StatusOr<std::shared_ptr<const Scene>> LoadBuiltInScene(
    const std::string& name, absl::FunctionRef<SceneSource()> generate, const v1::Recipe& recipe,
    const std::shared_ptr<const Backend>& backend, Progress& progress) {
  const auto compile = [&](const fs::path& pack, Progress& recorder) {
    return CompileSource(generate(), name, recipe, pack, recorder);
  };
  return LoadThroughCache(name, "built-in " + name, recipe, compile, backend, progress);
}

}  // namespace afar
