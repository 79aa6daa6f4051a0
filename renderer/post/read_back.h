#pragma once

#include "renderer/frame/frame_buffers.h"
#include "renderer/image/image.h"
#include "renderer/post/nv12_picture.h"

// A finished frame, from blocks to rows.

namespace afar {

// From kDisplay. `picture` keeps its memory if its size and device are right already.
absl::Status ReadNv12(Device& device, FrameBuffers& buffers, const PixelGrid& grid,
                      Nv12Picture& picture);

// From kDisplay.
absl::StatusOr<Rgba8Image> ReadDisplay(FrameBuffers& buffers, const PixelGrid& grid,
                                       bool has_alpha);

// From `picture`: the first channel, all three, or those and kResolvedCoverage.
absl::StatusOr<LinearImage> ReadLinear(FrameBuffers& buffers, BufferName<ColorBlock> picture,
                                       const PixelGrid& grid, uint32_t channels);

}  // namespace afar
