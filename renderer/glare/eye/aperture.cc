#include "renderer/glare/eye/aperture.h"

#include <algorithm>
#include <cassert>

namespace afar {
namespace {

// The same for a shape that may be thinner than a texel, `distance` from its middle.
float RoundCoverage(float radius, float distance) {
  return TexelCoverage(radius - distance) - TexelCoverage(-radius - distance);
}

}  // namespace

uint32_t EyeAperture::SideFor(float diameter_millimetres) {
  return 2 * (ToUint(diameter_millimetres / 2 / kApertureTexelMillimetres) + 4);
}

void EyeAperture::Open(float diameter_millimetres) {
  diameter_ = diameter_millimetres;
  side_ = SideFor(diameter_);
  texels_.assign(size_t{side_} * side_, 0);
  for (uint32_t y = 0; y < side_; ++y) {
    float* row = &texels_[size_t{y} * side_];
    // From both ends inwards, as far as the edge goes.
    for (uint32_t x = 0; x < side_ / 2; ++x) {
      const float open = TexelCoverage(diameter_ / 2 - DistanceFromAxis(PointAt(x, y)));
      row[x] = row[side_ - 1 - x] = open;
      if (open < 1) continue;
      std::fill(row + x, row + side_ - x, 1.0f);
      break;
    }
  }
}

template <class Visit>
void EyeAperture::ForEachIn(Vec2 low, Vec2 high, Visit visit) {
  const auto index = [&](float millimetres, float margin) {
    const float side = ToFloat(side_);
    return ToUint(Clamp(millimetres / kApertureTexelMillimetres + side / 2 + margin, 0, side));
  };
  const uint32_t left = index(low.x, -1);
  const uint32_t right = index(high.x, 2);
  const uint32_t bottom = index(high.y, 2);
  for (uint32_t y = index(low.y, -1); y < bottom; ++y) {
    for (uint32_t x = left; x < right; ++x) visit(PointAt(x, y), texels_[size_t{y} * side_ + x]);
  }
}

void EyeAperture::Block(const EyeDisc& disc) {
  const Vec2 reach = {disc.radius, disc.radius};
  ForEachIn(disc.center - reach, disc.center + reach, [&](Vec2 point, float& texel) {
    texel *= 1 - RoundCoverage(disc.radius, DistanceFromAxis(point - disc.center));
  });
}

void EyeAperture::BlockStroke(const EyeDisc& from, const EyeDisc& to) {
  const Vec2 a = from.center;
  const Vec2 b = to.center;
  const Vec2 along = b - a;
  const float per_length = 1 / Max(Square(along.x) + Square(along.y), 1e-12f);
  const float reach = Max(from.radius, to.radius);
  ForEachIn({Min(a.x, b.x) - reach, Min(a.y, b.y) - reach},
            {Max(a.x, b.x) + reach, Max(a.y, b.y) + reach}, [&](Vec2 point, float& texel) {
              const Vec2 seen = point - a;
              const float t = Saturate((seen.x * along.x + seen.y * along.y) * per_length);
              // Not a product, which would darken the joints of a chain of strokes.
              texel = Min(texel, 1 - RoundCoverage(Lerp(from.radius, to.radius, t),
                                                   DistanceFromAxis(seen - along * t)));
            });
}

void EyeAperture::Multiply(const EyeAperture& layer) {
  assert(layer.side_ >= side_);
  const size_t margin = (layer.side_ - side_) / 2;
  for (size_t y = 0; y < side_; ++y) {
    const float* from = &layer.texels_[(y + margin) * layer.side_ + margin];
    float* row = &texels_[y * side_];
    for (size_t x = 0; x < side_; ++x) row[x] *= from[x];
  }
}

double EyeAperture::Power() const {
  // Four sums, so that none waits for another. The side is even.
  double sums[4] = {};
  for (size_t i = 0; i < texels_.size(); i += 4) {
    for (size_t j = 0; j < 4; ++j) sums[j] += Square(texels_[i + j]);
  }
  return sums[0] + sums[1] + sums[2] + sums[3];
}

}  // namespace afar
