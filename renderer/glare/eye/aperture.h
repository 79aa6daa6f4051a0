#pragma once

#include <vector>

#include "renderer/base/vec.h"

namespace afar {

// It is the same at every quality, since it sets the angle that the glare spans.
inline constexpr float kApertureTexelMillimetres = 0.008f;

// In millimetres from the eye's axis, with y down.
struct EyeDisc {
  Vec2 center;
  float radius;
};

// The share of the light's amplitude that passes each point of the pupil's plane: 1 where it is
// open. A texel holds the share of its area that shapes leave free, so they move without steps.
class EyeAperture {
 public:
  // In texels, with a dark border. It is even, and the axis lies between the four in the middle.
  static uint32_t SideFor(float diameter_millimetres);

  // Starts afresh, with a clear pupil.
  void Open(float diameter_millimetres);

  // These darken it.
  void Block(const EyeDisc& disc);
  void BlockStroke(const EyeDisc& from, const EyeDisc& to);  // A line with round ends.
  void Multiply(const EyeAperture& layer);                   // It must be at least as large.

  // Multiplies each open texel by `transmittance(point)`, where the point is in millimetres.
  template <class Function>
  void Filter(Function transmittance) {
    for (uint32_t y = 0; y < side_; ++y) {
      for (uint32_t x = 0; x < side_; ++x) {
        float& texel = texels_[size_t{y} * side_ + x];
        if (texel > 0) texel *= transmittance(PointAt(x, y));
      }
    }
  }

  // The power that passes, where one open texel passes 1.
  double Power() const;

  uint32_t side() const { return side_; }
  float diameter_millimetres() const { return diameter_; }
  const std::vector<float>& texels() const { return texels_; }

 private:
  Vec2 PointAt(uint32_t x, uint32_t y) const {
    const float middle = ToFloat(side_ - 1) / 2;
    return Vec2{ToFloat(x) - middle, ToFloat(y) - middle} * kApertureTexelMillimetres;
  }

  // Calls `visit(point, texel)` in a box, which is in millimetres, and a texel around it.
  template <class Visit>
  void ForEachIn(Vec2 low, Vec2 high, Visit visit);

  uint32_t side_ = 0;
  float diameter_ = 0;
  std::vector<float> texels_;
};

// The share of a texel that lies within a shape, from how far its centre does, in millimetres.
inline float TexelCoverage(float depth) {
  return Saturate(depth * (1 / kApertureTexelMillimetres) + 0.5f);
}

inline float DistanceFromAxis(Vec2 point) { return Sqrt(Square(point.x) + Square(point.y)); }

}  // namespace afar
