#pragma once

#include <memory>

#include "renderer/frame/method.h"

namespace afar {

class LevelChains;

// Frame-sequential level of detail (Scherzer 2010, chapter 5), for colour in mesh mode. `chains` is
// null for a scene that has none.
std::unique_ptr<Method> MakeLod(std::shared_ptr<const LevelChains> chains);

}  // namespace afar
