#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <string>

// A pack's revision is the digest of its manifest, which holds every section's checksum. So equal
// packs have equal revisions on every replica, and finding one reads almost nothing.

namespace afar {

class Scene;

std::string RevisionOf(const Scene& scene);
absl::StatusOr<std::string> RevisionOf(const std::filesystem::path& pack);

}  // namespace afar
