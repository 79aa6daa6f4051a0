#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <functional>

#include "afar/v1/recipe.pb.h"

namespace afar {

// Reads a recipe in protobuf text format. An error names the file and the line, and lists valid
// choices. `check` may complete the recipe; if its error starts with a field's path, that field's
// line is named.
absl::StatusOr<v1::Recipe> ReadRecipeText(
    const std::filesystem::path& path, const std::function<absl::Status(v1::Recipe&)>& check = {});

// For a compile's error about something that the recipe at `path` names and the scene lacks: the
// same, after that file and the line. Any other status stays as it is.
absl::Status WithRecipeLine(const std::filesystem::path& path, const absl::Status& status);

}  // namespace afar
