#pragma once

#include <memory>

#include "renderer/frame/method.h"

namespace afar {

// Temporal glare (Ritschel 2009, chapter 8): the light that a living eye scatters around what is
// bright. It serves colour in every mode. See docs/glare.md.
std::unique_ptr<Method> MakeGlare();

}  // namespace afar
