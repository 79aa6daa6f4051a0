#include "renderer/soft_shadows/sun_disc.h"

#include <cmath>

#include "renderer/light_map/halton.h"

namespace afar {
namespace {

Vec2 OnDisc(float area, float turns) {
  const float angle = 2 * kPi * turns;
  return Vec2{std::cos(angle), std::sin(angle)} * Sqrt(area);
}

}  // namespace

Vec3 SunDisc::Towards(Vec2 point) const {
  Vec3 tangent;
  Vec3 bitangent;
  CompleteBasis(to_center, tangent, bitangent);
  const Vec3 across = (tangent * point.x + bitangent * point.y) * sine;
  return across + to_center * Sqrt(1 - Dot(across, across));
}

Vec2 HaltonDiscPoint(uint32_t index) { return OnDisc(Halton(index, 3), Halton(index, 2)); }

Vec2 SpiralDiscPoint(uint32_t index, uint32_t count) {
  constexpr float kGoldenTurn = 0.38196601f;
  return OnDisc((ToFloat(index) + 0.5f) / ToFloat(count), ToFloat(index) * kGoldenTurn);
}

}  // namespace afar
