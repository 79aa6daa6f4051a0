#include "server/store/scene_files.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include <algorithm>
#include <set>

#include "renderer/import/import.h"
#include "renderer/pack/pack.h"
#include "server/store/disk.h"

namespace afar {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxListed = 100;

// A download often holds one model in several formats. These keep the most of it.
constexpr std::string_view kBestFormats[] = {".afar", ".glb", ".gltf", ".fbx", ".obj", ".nhdr"};

// The least is the likeliest main file.
struct Candidate {
  bool needs_header;
  int depth;
  bool has_another_name;
  ptrdiff_t format;
  std::string path;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 mistakes the 0 that this compares with.
  friend auto operator<=>(const Candidate&, const Candidate&) = default;
};

}  // namespace

absl::StatusOr<std::vector<std::string>> FindSceneFiles(const fs::path& folder,
                                                        const std::string& scene) {
  std::set<Candidate> candidates;
  std::error_code error;
  for (fs::recursive_directory_iterator it(folder, error); it != fs::recursive_directory_iterator();
       it.increment(error)) {
    const fs::path& path = it->path();
    if (path.filename().string().starts_with('.')) it.disable_recursion_pending();
    if (path.filename().string().starts_with('.') || !it->is_regular_file(error)) continue;
    if (!IsSceneFile(path) && !IsPackFile(path)) continue;
    const std::string extension = absl::AsciiStrToLower(path.extension().string());
    candidates.insert({
        .needs_header = IsUndescribedVolume(path),
        .depth = it.depth(),
        .has_another_name = !absl::EqualsIgnoreCase(path.stem().string(), scene),
        .format = std::ranges::find(kBestFormats, extension) - std::begin(kBestFormats),
        .path = path.lexically_relative(folder),
    });
  }
  if (error) return StoreError("list a folder", error.value());
  if (candidates.empty()) {
    return absl::InvalidArgumentError("the upload holds no scene file and no pack");
  }
  std::vector<std::string> paths;
  for (const Candidate& candidate : candidates) {
    if (paths.size() < kMaxListed) paths.push_back(candidate.path);
  }
  return paths;
}

}  // namespace afar
