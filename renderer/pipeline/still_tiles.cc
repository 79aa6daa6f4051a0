#include "renderer/pipeline/still_tiles.h"

#include <algorithm>

#include "renderer/pipeline/scene_parts.h"

namespace afar {
namespace {

// Live glass shows other pixels, so its tiles overlap by this share of their side.
constexpr uint32_t kGlassMarginDivisor = 8;
constexpr uint32_t kMaxMargin = 512;
// Patterns of samples repeat within this many pixels, and so lie alike in every tile.
constexpr uint32_t kMarginStep = 16;

uint32_t MarginOf(const SceneParts& scene, const v1::View& view, const ViewPlan& plan,
                  uint32_t side) {
  if (view.aov() != v1::AOV_COLOR) return 0;
  uint32_t margin =
      (std::min(plan.needs.reach_pixels, kMaxMargin) + kMarginStep - 1) / kMarginStep * kMarginStep;
  const bool is_live = view.mode() == v1::MODE_MESH || view.mode() == v1::MODE_BAKED;
  if (is_live && scene.mesh.has_glass()) {
    margin = std::max(margin, side / kGlassMarginDivisor / kBlockSide * kBlockSide);
  }
  // Neighbouring pixels share their bounce rays.
  return plan.choice.effects.bounces ? std::max(margin, kBlockSide) : margin;
}

}  // namespace

std::vector<StillTile> LayOutTiles(const SceneParts& scene, const v1::View& view,
                                   const ViewPlan& plan, uint32_t side) {
  const uint32_t width = view.size().width();
  const uint32_t height = view.size().height();
  const uint32_t margin = MarginOf(scene, view, plan, side);
  // A tile that spans the whole picture would be drawn as one, and so unlike its neighbours.
  if (plan.needs.needs_whole_picture || std::max(width, height) <= side + margin) {
    side = std::max(width, height);
  }
  std::vector<StillTile> tiles;
  for (uint32_t y = 0; y < height; y += side) {
    for (uint32_t x = 0; x < width; x += side) {
      const uint32_t left = x - std::min(x, margin);
      const uint32_t top = y - std::min(y, margin);
      tiles.push_back({.kept = {std::min(side, width - x), std::min(side, height - y), x, y},
                       .drawn = {std::min(x + side + margin, width) - left,
                                 std::min(y + side + margin, height) - top, left, top}});
    }
  }
  return tiles;
}

}  // namespace afar
