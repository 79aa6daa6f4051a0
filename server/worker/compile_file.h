#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <string>
#include <vector>

#include "afar/v1/recipe.pb.h"
#include "renderer/baked/bake_work.h"
#include "renderer/base/progress.h"
#include "renderer/import/import_limits.h"

// Compiling in this process. A compile returns every file that it read or looked for.

namespace afar {

struct SceneSource;

// Fails unless `path`, with links followed, lies in `folder`. The answer does not tell whether it
// exists.
absl::Status CheckInsideFolder(const std::filesystem::path& path,
                               const std::filesystem::path& folder);

// Imports and compiles. With `limits.folder`, the scene and all that it or the recipe names must
// lie in that folder.
absl::StatusOr<std::vector<std::filesystem::path>> CompileSceneFile(
    const std::filesystem::path& scene, const v1::Recipe& recipe, const std::filesystem::path& pack,
    Progress& progress, const BakeWork& work = {}, const ImportLimits& limits = {});

// Compiles a scene that is in memory. Errors about it start with `name`.
absl::StatusOr<std::vector<std::filesystem::path>> CompileSource(
    SceneSource source, const std::string& name, const v1::Recipe& recipe,
    const std::filesystem::path& pack, Progress& progress, const BakeWork& work = {});

}  // namespace afar
