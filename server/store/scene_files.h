#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <string>
#include <vector>

namespace afar {

// The scene files and packs in an upload, as paths from its folder, the likeliest main file first.
// There are from 1 to 100: with none, it fails with INVALID_ARGUMENT.
absl::StatusOr<std::vector<std::string>> FindSceneFiles(const std::filesystem::path& folder,
                                                        const std::string& scene);

}  // namespace afar
