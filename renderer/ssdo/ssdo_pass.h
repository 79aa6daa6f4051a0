#pragma once

#include "renderer/frame/method.h"
#include "renderer/ssdo/ssdo_options.h"

namespace afar {

// Fills kBakedAmbient for each layer, and adds contact shadows to kSunVisibility and kLampRadiance.
// `scene` must outlive it.
std::shared_ptr<Pass> MakeSsdoPass(const SsdoScene& scene, const SidePasses& side);

// Without those of its DepthViews and MapLights.
void AddSsdoPassNeeds(const v1::View& view, const SsdoOptions& options, MethodNeeds& needs);

}  // namespace afar
