#pragma once

#include <absl/status/status.h>

#include <string>

#include "afar/v1/recipe.pb.h"
#include "renderer/base/vec.h"

namespace afar {

// Adds the parameters that a recipe's bake and sun path imply, and the sun path that its parameters
// imply. Call it before defaults are applied.
void AddImpliedParameters(v1::Recipe& recipe);

// Checks the parameters and the lamps of a recipe that has its defaults, and fills in all that they
// leave out. An animation's time stays unfinished while it has no `max`. An error starts with the
// field's path.
absl::Status ResolveParameters(v1::Recipe& recipe);

// Such as "parameters[2]".
std::string ParameterPath(int number);

inline Vec3 FromMessage(const v1::Color& color) {
  return {color.red(), color.green(), color.blue()};
}

}  // namespace afar
