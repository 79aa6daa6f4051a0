#pragma once

#include "renderer/frame/pass.h"

// The places other than the eye from which directional occlusion looks at the scene.

namespace afar {

struct SideCamera {
  Camera camera;
  PixelGrid grid;
};

// The most that the side passes put in their frame buffers for each pixel.
inline constexpr uint32_t kSideBytesPerPixel = 128;

// A square picture along a unit direction. From its middle to its border is `half` metres: for a
// pinhole, at a depth of one.
SideCamera SquareCamera(const Vec3& eye, const Vec3& forward, float half, uint32_t side,
                        bool orthographic, Vec2 sample_point = {0.5f, 0.5f});

// One of the view's extra cameras (Ritschel 2009, 4.3.3). It looks at the view's target, and takes
// in twice what the frame sees at that depth.
SideCamera ExtraCamera(const Frame& frame, uint32_t number, float bounding_radius);

// Whether the frame draws only a part of its picture.
bool IsTile(const Frame& frame);

// A copy of the frame for the side passes. It resizes `buffers`.
Frame SideFrame(const Frame& frame, const SideCamera& side, FrameBuffers& buffers);

}  // namespace afar
