#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <string_view>

// The names that callers choose, which become names in the store's file system.

namespace afar {

// From 1 to 100 bytes of UTF-8, with no slash, backslash, control character or leading dot.
absl::Status CheckSceneName(std::string_view name);

// A path that cannot leave an upload's folder, without empty parts and "." parts. The folder itself
// is ".". An error quotes the path.
absl::StatusOr<std::string> CleanUploadPath(std::string_view path);

}  // namespace afar
