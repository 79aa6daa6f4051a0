#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace afar {

struct UploadFile {
  std::filesystem::path source;  // On this machine.
  std::string name;              // In the upload, such as "textures/wall.png".
  uint64_t bytes = 0;            // When it was listed; only progress is counted by it.
};

// The files to upload for `paths`. A file goes by its own name. A folder gives all below it, by
// their paths from it, but for names that start with a dot. Links are followed. Fails if there is
// no file, or if two would have one name.
absl::StatusOr<std::vector<UploadFile>> ListUploadFiles(
    const std::vector<std::filesystem::path>& paths);

}  // namespace afar
