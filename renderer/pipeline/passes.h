#pragma once

#include <memory>
#include <vector>

#include "renderer/pipeline/view_plan.h"

namespace afar {

// The passes of one frame, in order.
struct Pipeline {
  struct Step {
    Pass* pass;  // One may run more than once.
    Layer layer;
  };

  std::vector<std::shared_ptr<Pass>> passes;  // Each once.
  std::vector<Step> steps;                    // Up to the mean of the view's samples.
  std::vector<Pass*> finishing;               // From there to the display.
  bool has_glass_layer = false;
  bool has_extras = false;
  bool traces = false;  // Whether any pass does.
};

// For one viewer, and a mode that the scene has. `scene` must outlive the result.
absl::StatusOr<Pipeline> MakePipeline(const SceneParts& scene, const PassChoice& choice);

}  // namespace afar
