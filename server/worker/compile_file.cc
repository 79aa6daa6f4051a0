#include "server/worker/compile_file.h"

#include "common/status.h"
#include "common/text.h"
#include "renderer/compile/compile.h"
#include "renderer/import/import.h"

namespace afar {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> FilesNamedBy(const v1::Recipe& recipe) {
  std::vector<fs::path> files;
  if (!recipe.bake().images().empty()) {
    // The folder itself changes when a file comes or goes. If it cannot be read, the bake says so.
    files.emplace_back(recipe.bake().images());
    std::error_code error;
    for (fs::directory_iterator it(files.back(), error); it != fs::directory_iterator();
         it.increment(error)) {
      files.push_back(it->path());
    }
  }
  if (!recipe.environment().file().empty()) files.emplace_back(recipe.environment().file());
  return files;
}

}  // namespace

absl::Status CheckInsideFolder(const fs::path& path, const fs::path& folder) {
  std::error_code error;
  const fs::path relative = fs::relative(fs::absolute(path, error), folder, error);
  if (!relative.empty() && *relative.begin() != "..") return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(Quoted(path.string()), " lies outside the scene's folder"));
}

absl::StatusOr<std::vector<fs::path>> CompileSceneFile(const fs::path& scene,
                                                       const v1::Recipe& recipe,
                                                       const fs::path& pack, Progress& progress,
                                                       const BakeWork& work,
                                                       const ImportLimits& limits) {
  if (!limits.folder.empty()) {
    AFAR_RETURN_IF_ERROR(CheckInsideFolder(scene, limits.folder));
    for (const fs::path& path : FilesNamedBy(recipe)) {
      AFAR_RETURN_IF_ERROR(CheckInsideFolder(path, limits.folder));
    }
  }
  AFAR_ASSIGN_OR_RETURN(SceneSource source,
                        ImportScene(scene, limits, recipe.source().volume(), progress));
  source.files.push_back(scene);
  return CompileSource(std::move(source), scene.string(), recipe, pack, progress, work);
}

absl::StatusOr<std::vector<fs::path>> CompileSource(SceneSource source, const std::string& name,
                                                    const v1::Recipe& recipe, const fs::path& pack,
                                                    Progress& progress, const BakeWork& work) {
  std::vector<fs::path> files = source.files;
  for (fs::path& path : FilesNamedBy(recipe)) files.push_back(std::move(path));
  AFAR_RETURN_IF_ERROR(Compile(std::move(source), name, recipe, pack, progress, {work}));
  return files;
}

}  // namespace afar
