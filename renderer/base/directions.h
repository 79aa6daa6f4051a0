#pragma once

#include "renderer/base/random.h"

// Directions from points of the unit square, with no trigonometry, so that every device agrees.

namespace afar {

// Point `index` of Sobol's first two dimensions, in 32-bit fractions. Each aligned run of 4^k
// points has one in every cell of a grid of 2^k by 2^k.
AFAR_HD Vec2Of<uint32_t> SobolPoint(uint32_t index) {
  Vec2Of<uint32_t> point = {0, 0};
  for (uint32_t x = 1U << 31U, y = x; index != 0; index >>= 1U, x >>= 1U, y ^= y >> 1U) {
    if ((index & 1U) != 0) point = {point.x ^ x, point.y ^ y};
  }
  return point;
}

// The point of the unit sphere at height `z` and `turns` (0 to 1) around its axis, within 0.002.
template <class F>
AFAR_HD Vec3Of<F> OnSphere(F z, F turns) {
  const F half = (turns - 0.5f) * kPi;
  const F h2 = half * half;
  const F sine = half * (1.0f + h2 * (-1.0f / 6 + h2 * (1.0f / 120 - h2 * (1.0f / 5040))));
  const F cosine = 1.0f + h2 * (-0.5f + h2 * (1.0f / 24 - h2 * (1.0f / 720)));
  const F radius = Sqrt(Max(1.0f - z * z, F(0.0f)));
  return {(cosine * cosine - sine * sine) * radius, 2.0f * sine * cosine * radius, z};
}

// Directions with the density of their cosine to `normal`. It takes no tangents, so like normals
// give like directions. What is flatter than about `least_cosine` is raised to it.
template <class F>
AFAR_HD Vec3Of<F> MatteDirection(const Vec3Of<F>& normal, const Vec2Of<F>& point, F least_cosine) {
  const Vec3Of<F> direction = Normalize(normal + OnSphere(1.0f - 2.0f * point.x, point.y));
  return Normalize(direction + normal * Max(least_cosine - Dot(direction, normal), F(0.0f)));
}

// The viewer's mirror image in one of the GGX facets that it sees (Dupuy and Benyoub 2023). A point
// with x = 0 gives about the middle of the lobe.
template <class F>
AFAR_HD Vec3Of<F> GlossyDirection(const Vec3Of<F>& normal, const Vec3Of<F>& to_viewer, F alpha,
                                  const Vec2Of<F>& point) {
  const auto squeeze = [&](const Vec3Of<F>& v) AFAR_INLINE_LAMBDA {
    return Normalize(Lerp(normal * Dot(v, normal), v, alpha));
  };
  const Vec3Of<F> view = squeeze(to_viewer);
  const Vec3Of<F> cap = OnSphere(1.0f - point.x * (1.0f + Dot(view, normal)), point.y);
  Vec3Of<F> tangent;
  Vec3Of<F> bitangent;
  CompleteBasis(normal, tangent, bitangent);
  const Vec3Of<F> facet = squeeze(view + tangent * cap.x + bitangent * cap.y + normal * cap.z);
  const Vec3Of<F> direction = Reflect(to_viewer, facet);
  return Select(Dot(direction, normal) > 0.0f, direction, Reflect(to_viewer, normal));
}

// The points that one path takes its directions from, one for each turn.
template <class F>
struct PathPoints {
  uint32_t index;   // Lanes that share it take like directions.
  UintOf<F> seed;   // Each lane's own.
  uint32_t spread;  // Lanes differ by up to 2^-spread of the square's side.

  AFAR_HD Vec2Of<F> ForTurn(uint32_t turn) const {
    // Later turns take other steps through the square, so as not to keep time with the first.
    const Vec2Of<uint32_t> shared =
        turn == 0 ? SobolPoint(index)
                  : Vec2Of<uint32_t>{index * turn * 0xc13fa9a9U, index * turn * 0x91e10da5U};
    const UintOf<F> noise = Hash(seed + turn * 0x9e3779b9U);
    return {UnitFromBits((noise >> spread) + shared.x),
            UnitFromBits((Hash(noise) >> spread) + shared.y)};
  }
};

}  // namespace afar
