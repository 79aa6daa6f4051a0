#pragma once

#include <memory>

#include "renderer/frame/pass.h"

namespace afar {

class ShadowMaps;

// Turns kVisibility and kSurface into kSunVisibility. `maps` must outlive the pass. What is drawn
// may lie up to `receiver_offset_metres` off the triangles that cast the shadows, as voxels do.
std::unique_ptr<Pass> MakeMapShadowPass(const ShadowMaps& maps, float receiver_offset_metres);

}  // namespace afar
