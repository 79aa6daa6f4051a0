#pragma once

#include <absl/status/status.h>

#include <string>
#include <vector>

#include "afar/v1/recipe.pb.h"
#include "renderer/lod/stored_levels.h"

namespace afar::lod {

// Both take a recipe that has its defaults. An error names a field of `path`.
absl::Status CheckPattern(const v1::LodPatternRecipe& recipe, const std::string& path);

// Appends the table's values.
PatternTable MakePattern(const v1::LodPatternRecipe& recipe, std::vector<float>& values);

}  // namespace afar::lod
