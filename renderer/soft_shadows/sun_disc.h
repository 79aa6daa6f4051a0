#pragma once

#include "renderer/base/vec.h"

namespace afar {

// The sun as a disc in the sky, evenly bright as the path tracer has it.
struct SunDisc {
  Vec3 to_center;  // Unit length.
  float sine;      // Of the angular radius.

  // The unit direction to a point of the unit disc.
  Vec3 Towards(Vec2 point) const;

  // Half the width of a penumbra, for each metre between blocker and receiver.
  float Tangent() const { return sine / Sqrt(1 - sine * sine); }
};

// Halton's points in the bases 2 and 3, on the unit disc. Point 0 is the centre.
Vec2 HaltonDiscPoint(uint32_t index);

// One of `count` points that keep their distance on the unit disc, from the centre outwards.
Vec2 SpiralDiscPoint(uint32_t index, uint32_t count);

}  // namespace afar
