#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace afar {

// Finds the files that a scene names, though it was saved on another system and moved since.
class FileFinder {
 public:
  // With a `fence`, nothing outside that folder is found, or even looked at.
  explicit FileFinder(const std::filesystem::path& fence = {});

  // Tries `reference` from `folder`: as written and with percent-escapes undone; then ever less of
  // its end; then its last part in the usual folders for textures. Backslashes are slashes, and
  // letter case only matters if it tells two files apart. It only ever gives a local, plain file.
  std::optional<std::filesystem::path> Find(std::string_view reference,
                                            const std::filesystem::path& folder);

  // Every path that was found or tried.
  const std::set<std::filesystem::path>& tried() const { return tried_; }

 private:
  std::optional<std::filesystem::path> Try(std::filesystem::path path,
                                           const std::vector<std::string>& parts, size_t first);
  // The entry of `folder` that is `name` in any case; failing that, `name`.
  std::string Spelling(const std::filesystem::path& folder, const std::string& name);

  bool IsInsideFence(const std::filesystem::path& path) const;

  std::filesystem::path fence_;  // Absolute, or empty.
  std::set<std::filesystem::path> tried_;
  // For each folder, its entries by their names in lower case.
  std::map<std::filesystem::path, std::map<std::string, std::string>> listings_;
};

}  // namespace afar
