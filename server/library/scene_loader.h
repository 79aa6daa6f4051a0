#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "afar/v1/recipe.pb.h"
#include "afar/v1/still.pb.h"
#include "renderer/base/progress.h"
#include "renderer/pipeline/scene.h"

// From the files that users name to scenes that can be drawn.

namespace afar {

struct SceneSource;

// Adds what the request's pictures need (voxels, a bake, the sun's path), and shrinks the shadow
// map if none of them looks it up. It overrides nothing that `recipe` sets.
v1::Recipe RecipeFor(v1::Recipe recipe, const v1::RenderBatchRequest& request);

// The same for viewers yet to come: what the default view needs, and a real shadow map.
v1::Recipe RecipeForViewers(v1::Recipe recipe);

struct LoadOptions {
  PackHolding holding = PackHolding::kMapped;
  // Stands in for CompileSceneFile(), if set.
  std::function<absl::StatusOr<std::vector<std::filesystem::path>>(
      const std::filesystem::path& pack, Progress& progress)>
      compile;
};

// Opens a pack, or compiles a scene file by `recipe` through the cache. The file's stem names it.
absl::StatusOr<std::shared_ptr<const Scene>> LoadScene(
    const std::filesystem::path& path, const v1::Recipe& recipe,
    const std::shared_ptr<const Backend>& backend, Progress& progress,
    const LoadOptions& options = {});

// The same for a scene that this program generates, always alike.
absl::StatusOr<std::shared_ptr<const Scene>> LoadBuiltInScene(
    const std::string& name, absl::FunctionRef<SceneSource()> generate, const v1::Recipe& recipe,
    const std::shared_ptr<const Backend>& backend, Progress& progress);

}  // namespace afar
