#pragma once

#include "tests/renderer/lod/lod_viewer.h"

namespace afar {

// The dissertation's worst case: red balls whose level is a blue box. They stand in line, and a
// green wall hides a part of them. It draws them by rays in double precision, with both levels at
// one instant, and shares no code with the renderer.
class Oracle {
 public:
  // `order` lists the balls 0, 1 and 2 as the scene is to hold them.
  explicit Oracle(const std::vector<int>& order = {0, 1, 2});

  const SceneSource& source() const { return source_; }
  // With a pattern of its own.
  std::string Recipe() const;

  // Every ball at this progress towards its box.
  Colors Draw(const Camera& camera, const PixelGrid& grid, double progress) const;

 private:
  static constexpr int kCells = 6;

  struct Fragment;
  Fragment Trace(const Vec3d& origin, const Vec3d& direction, uint32_t level, double share) const;

  SceneSource source_;
  std::vector<double> pattern_;
};

}  // namespace afar
