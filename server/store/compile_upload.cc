#include "server/store/compile_upload.h"

#include <absl/strings/str_replace.h>

#include "common/status.h"
#include "common/text.h"
#include "server/store/names.h"
#include "server/store/scene_files.h"

namespace afar {
namespace {

namespace fs = std::filesystem;

// The child knows the upload's files by relative paths, but its work folder by an absolute one.
class DiscreetProgress final : public Progress {
 public:
  DiscreetProgress(Progress& next, const fs::path& work)
      : next_(next), work_(Printable(work.string())) {}

  std::string Hide(absl::string_view message) const {
    return absl::StrReplaceAll(message, {{work_ + "/", ""}, {work_, "the store"}});
  }

  void Report(std::string_view stage, double fraction) override { next_.Report(stage, fraction); }
  void Warn(const std::string& message) override { next_.Warn(Hide(message)); }
  void Tell(const std::string& message) override { next_.Tell(Hide(message)); }

 private:
  Progress& next_;
  const std::string work_;
};

absl::Status CleanField(const char* field, std::string& path) {
  const absl::StatusOr<std::string> clean = CleanUploadPath(path);
  if (clean.ok()) path = *clean;
  return WithSubject(field, clean.status());
}

absl::StatusOr<v1::Recipe> CleanRecipe(v1::Recipe recipe) {
  const size_t bytes = recipe.ByteSizeLong();
  recipe.DiscardUnknownFields();
  if (recipe.ByteSizeLong() != bytes) {
    return absl::InvalidArgumentError("the recipe has a field that this server does not know");
  }
  if (!recipe.environment().file().empty()) {
    AFAR_RETURN_IF_ERROR(
        CleanField("environment.file", *recipe.mutable_environment()->mutable_file()));
  }
  if (!recipe.bake().images().empty()) {
    AFAR_RETURN_IF_ERROR(CleanField("bake.images", *recipe.mutable_bake()->mutable_images()));
  }
  return recipe;
}

absl::StatusOr<std::string> MainFile(const v1::CompileSceneRequest& request,
                                     const fs::path& upload) {
  std::string path = request.main_file();
  if (path.empty()) {
    AFAR_ASSIGN_OR_RETURN(const std::vector<std::string> found,
                          FindSceneFiles(upload, request.scene()));
    return found.front();
  }
  AFAR_RETURN_IF_ERROR(CleanField("main_file", path));
  if (std::error_code error; fs::is_regular_file(upload / path, error)) return path;
  return absl::NotFoundError(absl::StrCat("the upload has no file ", Quoted(path)));
}

}  // namespace

absl::StatusOr<fs::path> CompileUpload(SceneClaim& claim, const v1::CompileSceneRequest& request,
                                       const CompilerOptions& compiler, Progress& progress,
                                       const Cancelled& cancelled) {
  CompileOrder order;
  AFAR_ASSIGN_OR_RETURN(order.fence, claim.UploadFolder());
  AFAR_ASSIGN_OR_RETURN(order.scene, MainFile(request, order.fence));
  AFAR_ASSIGN_OR_RETURN(order.recipe, CleanRecipe(request.recipe()));
  AFAR_RETURN_IF_ERROR(claim.AnnounceCompile(cancelled));
  AFAR_ASSIGN_OR_RETURN(const fs::path work, claim.MakeWorkFolder());
  order.pack = work / Store::PackName(claim.scene());

  DiscreetProgress discreet(progress, work);
  discreet.Report("starting", 0);
  const Cancelled stopped = [&] { return cancelled() || claim.IsAskedToStop(); };
  const absl::Status status = CompileInChild(compiler, order, discreet, stopped).status();
  if (!status.ok()) return absl::Status(status.code(), discreet.Hide(status.message()));
  AFAR_RETURN_IF_ERROR(CheckCancelled(stopped));
  return order.pack;
}

}  // namespace afar
