#pragma once

#include "renderer/frame/pixel_grid.h"

namespace afar {

// Copies the blocks of a grid out of a larger one. It is launched with an item for each pixel.
struct CropKernel {
  uint32_t fields;   // Values for each pixel.
  uint32_t columns;  // These three count blocks.
  uint32_t wide_columns;
  uint32_t first_wide;
  const uint32_t* wide;
  uint32_t* cropped;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const size_t block = first / kBlockPixels;
    const size_t from = first_wide + block / columns * wide_columns + block % columns;
    const uint32_t lane = first % kBlockPixels;
    for (uint32_t i = 0; i < fields; ++i) {
      Store(Load<F>(wide + (from * fields + i) * kBlockPixels + lane),
            cropped + (block * fields + i) * kBlockPixels + lane);
    }
  }
};

}  // namespace afar
