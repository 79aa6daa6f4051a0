#pragma once

#include <memory>

#include "renderer/frame/pass.h"

namespace afar {

// Fills kVisibility, and kGlassVisibility in a frame with a glass layer, with the host's
// rasteriser.
std::unique_ptr<Pass> MakeHostRasterPass();

}  // namespace afar
