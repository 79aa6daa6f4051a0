#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <string>
#include <vector>

namespace afar {

struct Setting {
  std::string name;
  std::string value;
  std::string origin;  // For errors, such as "afar.conf: line 3".
};

// Reads lines of `name = value`, in order. A # starts a comment at the start of a line or after a
// space. A value in double quotes keeps its spaces and #s. Errors name the file and the line.
absl::StatusOr<std::vector<Setting>> ReadSettingsFile(const std::filesystem::path& path);

}  // namespace afar
