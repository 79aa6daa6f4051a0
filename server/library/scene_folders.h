#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "server/runtime/file_version.h"

namespace afar {

// The packs and scene files directly in a folder, sorted by name. A pack hides a scene file of the
// same stem, and names that start with a dot are left out.
absl::StatusOr<std::vector<std::filesystem::path>> ScenesIn(const std::filesystem::path& folder);

struct SceneFile {
  bool operator==(const SceneFile&) const = default;

  std::filesystem::path path;
  FileVersion version;
};

// Says which file stands for each scene among the files and folders that are served. One thread
// uses it at a time.
class SceneFolders {
 public:
  using Files = std::map<std::string, SceneFile>;  // By the scene's name.

  // Fails if one cannot be read, or if two scenes have the same name.
  static absl::StatusOr<SceneFolders> Open(const std::vector<std::filesystem::path>& paths);

  // Looks again. A change counts once two looks in a row have seen the same, so that a file is not
  // read while it is being copied, nor missed between `rm` and `cp`. For the scene `urgent`, one
  // look is enough. A folder that cannot be read is taken to be as it was.
  void Poll(const std::string& urgent = "");

  const Files& files() const { return settled_; }

 private:
  struct Source {
    std::filesystem::path path;
    bool is_folder = false;
    std::vector<std::filesystem::path> files;
  };

  // Adds a sentence to `faults` for each thing that is wrong.
  Files Look(std::set<std::string>& faults);

  std::vector<Source> sources_;
  Files settled_;
  Files last_seen_;
  std::set<std::string> logged_faults_;
};

}  // namespace afar
