#pragma once

#include <memory>
#include <vector>

#include "renderer/frame/method.h"

namespace afar {

struct SceneParts;

// Every method, in the order in which the passes of one slot run. `scene` must outlive them.
std::vector<std::unique_ptr<const Method>> MakeMethods(const SceneParts& scene);

}  // namespace afar
