#pragma once

#include <array>

#include "renderer/glare/eye/aperture.h"

namespace afar {

// The lens is the same all round its axis. A grid of masses and springs spans its section, in rows
// from the front to the back, each from the axis to the rim.
inline constexpr uint32_t kLensGridSide = 17;
// How far each mass has moved away from the axis, in millimetres.
using LensShifts = std::array<float, size_t{kLensGridSide} * kLensGridSide>;

// How far the ciliary muscle has pulled the middle of the rim, in millimetres.
float CiliaryPull(double seconds, float pupil_millimeters, uint32_t seed);

// The grid's answer to all that the muscle has done until then.
LensShifts DeformLens(double seconds, float pupil_millimeters, uint32_t seed);

struct LensParticle {
  Vec2 in_section;  // Both from 0 to 1 across the grid: outwards, and backwards.
  Vec2 outwards;    // Unit length.
  float radius;     // In millimetres.

  // Seen along the axis.
  EyeDisc Project(const LensShifts& shifts) const;
};
std::vector<LensParticle> ScatterLensParticles(uint32_t count, uint32_t seed);

// Fibres lie only in the cortex, from this far from the axis on.
inline constexpr float kLensCoreMillimetres = 1.0f;

// Draws radial lines, `count` of them around the core. Further out there are more, so that their
// spacing, and with it the halo's radius, stays the same. `scale` is the eye's.
void DrawLensFibres(uint32_t count, float scale, uint32_t seed, EyeAperture& aperture);

}  // namespace afar
