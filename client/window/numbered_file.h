#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <string_view>

namespace afar {

// Writes the first of NAME-0001.png, NAME-0002.png ... that is not in `folder` yet, whole or not at
// all, and returns its path. `name` may be anyone's bytes: what could mislead becomes '_'.
absl::StatusOr<std::filesystem::path> WriteNumberedPng(const std::filesystem::path& folder,
                                                       std::string_view name,
                                                       std::string_view bytes);

}  // namespace afar
