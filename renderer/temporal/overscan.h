#pragma once

#include "renderer/frame/pass.h"

namespace afar {

// A border that is drawn around the picture, so that what comes into view has a history.
struct Overscan {
  // `view` is resolved.
  static Overscan Of(const v1::View& view);

  bool IsEmpty() const { return columns == 0 && rows == 0; }
  PixelGrid Around(const PixelGrid& grid) const;
  Camera Around(Camera camera) const;

  // Copies what the passes after the resolve read, from a frame with the border to one without.
  absl::Status Crop(const Frame& wide, const Frame& cropped) const;

  uint32_t columns = 0;  // On each side, in pixels: whole blocks.
  uint32_t rows = 0;
};

}  // namespace afar
