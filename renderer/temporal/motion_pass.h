#pragma once

#include <memory>

#include "renderer/frame/pass.h"
#include "renderer/temporal/reprojection.h"

namespace afar {

// Fills kMotion from the main layer's kVisibility and kSurface, in frames that want it. It follows
// the camera, and triangles that move or deform; `of_voxels` says that the ids name none.
std::unique_ptr<Pass> MakeMotionPass(bool of_voxels);

// For a pass that has set Frame::wants_motion. `frames` is the count of History that the pass goes
// by: at 0, no pixel finds a history.
absl::StatusOr<Reprojection> FindReprojection(const Frame& frame, uint32_t frames);

}  // namespace afar
