#pragma once

#include <memory>

#include "renderer/frame/pass.h"

namespace afar {

// Exposes Frame::picture, and maps it through the tone curve into kDisplay.
std::unique_ptr<Pass> MakeTonePass();

// What automatic exposure adds for a picture, in stops.
absl::StatusOr<float> MeteredStops(FrameBuffers& buffers, BufferName<ColorBlock> picture,
                                   const PixelGrid& grid);

}  // namespace afar
