#pragma once

#include <absl/status/statusor.h>

#include <filesystem>

#include "afar/v1/recipe.pb.h"
#include "common/recipe_text.h"

namespace afar {

// Reads a recipe in protobuf text format, and checks it. Its environment map becomes a path from
// the working directory. An error names the file, the line and the field, and lists valid choices.
// Unless it is empty, `images` takes the place of `bake.images`.
absl::StatusOr<v1::Recipe> ReadRecipeFile(const std::filesystem::path& path,
                                          const std::filesystem::path& images = {});

}  // namespace afar
