#pragma once

#include <memory>

#include "renderer/frame/pass.h"

namespace afar {

// Turns kVisibility and kSurface into kSunVisibility, and keeps kShadowBuffer. Voxels lie up to
// `voxel_offset_metres` off the triangles that cast the shadows.
std::unique_ptr<Pass> MakeSoftShadowPass(float voxel_offset_metres);

// Paints what the view's `show` asks for over kRadiance.
std::unique_ptr<Pass> MakeSoftShadowShowPass();

}  // namespace afar
