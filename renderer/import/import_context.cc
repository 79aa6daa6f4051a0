#include "renderer/import/import_context.h"

#include "afar/v1/recipe.pb.h"
#include "common/file.h"
#include "common/text.h"
#include "renderer/scene/scan.h"

namespace afar {
namespace {

constexpr size_t kMaxWarnings = 100;

}  // namespace

absl::Status OverLimit(const char* what, uint64_t limit) {
  return absl::OutOfRangeError(absl::StrCat("it has more ", what, " than the limit of ", limit));
}

absl::StatusOr<std::string> ReadWithinLimit(const std::filesystem::path& path,
                                            const ImportLimits& limits) {
  std::error_code error;
  if (const uintmax_t size = std::filesystem::file_size(path, error);
      !error && size > limits.file_bytes) {
    return WithSubject(Printable(path.string()), OverLimit("bytes", limits.file_bytes));
  }
  return ReadFile(path);
}

ImportContext::ImportContext(std::filesystem::path path, const ImportLimits& limits,
                             Progress& progress, const v1::VolumeRecipe* volume)
    : path_(std::move(path)),
      limits_(limits),
      progress_(progress),
      volume_(volume),
      finder_(limits.folder),
      unpack_allowance_(limits.unpacked_bytes) {}

const v1::VolumeRecipe& ImportContext::volume_recipe() const {
  return volume_ != nullptr ? *volume_ : v1::VolumeRecipe::default_instance();
}

void ImportContext::Warn(const std::string& message) {
  if (warnings_.size() > kMaxWarnings || !warnings_.insert(message).second) return;
  progress_.Warn(
      absl::StrCat(Printable(path_.filename().string()), ": ",
                   warnings_.size() > kMaxWarnings ? "more warnings are not shown" : message));
}

std::optional<std::filesystem::path> ImportContext::Find(std::string_view reference,
                                                         const std::filesystem::path& folder) {
  if (!limits_.other_files) return std::nullopt;
  if (!folder.empty() && folder != path_.parent_path()) {
    if (auto found = finder_.Find(reference, folder)) return found;
  }
  return finder_.Find(reference, path_.parent_path());
}

uint32_t ImportContext::FindImage(std::string_view reference, const std::filesystem::path& folder) {
  if (const auto found = Find(reference, folder)) return textures_.AddFile(*found);
  Warn(absl::StrCat("texture ", Quoted(reference), " is missing"));
  return kNoImage;
}

absl::StatusOr<std::string> ImportContext::Read(const std::filesystem::path& path) {
  AFAR_ASSIGN_OR_RETURN(std::string bytes, ReadWithinLimit(path, limits_));
  CountRead(bytes.size());
  return bytes;
}

absl::Status ImportContext::CountUnpacked(uint64_t bytes) {
  if (bytes > unpack_allowance_) {
    return absl::OutOfRangeError(absl::StrCat("it claims to unpack to more than the limit of ",
                                              limits_.unpacked_ratio, " times its size"));
  }
  unpack_allowance_ -= bytes;
  return absl::OkStatus();
}

absl::Status ImportContext::CountInstances(uint64_t instances, uint64_t triangles_in_each) {
  if (instances > limits_.instances - instances_) return OverLimit("instances", limits_.instances);
  if (instances > 0 && triangles_in_each > (limits_.drawn_triangles - triangles_) / instances) {
    return OverLimit("triangles after instancing", limits_.drawn_triangles);
  }
  instances_ += instances;
  triangles_ += instances * triangles_in_each;
  return absl::OkStatus();
}

void ImportContext::SetScan(Scan scan, const Vec3d& origin) {
  scene_.scan = std::make_shared<const Scan>(std::move(scan));
  scene_.origin = origin;
  scene_.object_names = {path_.stem()};
}

absl::StatusOr<SceneSource> ImportContext::Finish() {
  if (scene_.scan == nullptr) {
    if (triangles_ == 0) return BadFile("it has no triangles to draw");
    AFAR_RETURN_IF_ERROR(textures_.Decode(*this));
    FlattenGraph(graph_, scene_);
  }
  scene_.files = {path_};
  scene_.files.insert(scene_.files.end(), finder_.tried().begin(), finder_.tried().end());
  return std::move(scene_);
}

}  // namespace afar
