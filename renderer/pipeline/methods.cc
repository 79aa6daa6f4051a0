#include "renderer/pipeline/methods.h"

#include "renderer/pipeline/scene_parts.h"

namespace afar {

std::vector<std::unique_ptr<const Method>> MakeMethods([[maybe_unused]] const SceneParts& scene) {
  std::vector<std::unique_ptr<const Method>> methods;
  return methods;
}

}  // namespace afar
