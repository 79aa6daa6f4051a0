#pragma once

#include "renderer/frame/blocks.h"
#include "renderer/frame/camera.h"

namespace afar {

// What a frame may take over from the viewer's last one. A pass that keeps history starts afresh
// where its count is 0.
struct History {
  // Frames since the first, a cut, a resize, an error, or another mode, output or set of methods.
  uint32_t frames = 0;
  // The same, but a change of the sun, the sky, a lamp, a material or a setting also resets it.
  uint32_t lit_frames = 0;

  // The rest means nothing while `frames` is 0.
  bool camera_moved = false;
  bool scene_moved = false;  // Whether the pose is another.
  Camera camera = {};        // Through the last frame's sample points.
  Vec2 sample_point = {};
  MeshView mesh = {};  // In the last frame's pose, for kernels, with no level of detail chosen.
};

// The last frame's kVisibility, in frames that have motion vectors and a history.
inline constexpr BufferName<VisibilityBlock> kPreviousVisibility = {"previous visibility"};

}  // namespace afar
