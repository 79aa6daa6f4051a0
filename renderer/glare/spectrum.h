#pragma once

#include "renderer/base/vec.h"

namespace afar {

// The one wavelength that diffraction is computed for.
inline constexpr float kPatternNanometres = 575;
inline constexpr uint32_t kMaxSpectralBands = 64;

struct SpectralBand {
  float nanometres;  // Its middle.
  Vec3 color;        // In linear sRGB, where pure colours have parts below 0.
};

// One of `count` equal parts of white light, from 380 to 770 nm. Their colours add up to 1.
SpectralBand BandOfWhite(uint32_t index, uint32_t count);

}  // namespace afar
