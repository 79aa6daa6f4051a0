#pragma once

#include <vector>

#include "renderer/pipeline/view_plan.h"

namespace afar {

struct StillTile {
  PixelGrid kept;
  PixelGrid drawn;  // With the pixels around it that those depend on.
};

// The pieces in which a resolved view is drawn, row by row.
std::vector<StillTile> LayOutTiles(const SceneParts& scene, const v1::View& view,
                                   const ViewPlan& plan, uint32_t side);

}  // namespace afar
