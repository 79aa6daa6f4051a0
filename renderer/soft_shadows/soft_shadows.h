#pragma once

#include <memory>

#include "renderer/frame/method.h"

namespace afar {

struct LiveShadowScene;

// The shadows of a wide sun, from one point of its disc in each frame: chapter 4 of Scherzer's
// "Applications of Temporal Coherence in Real-Time Rendering".
std::unique_ptr<Method> MakeSoftShadows(const LiveShadowScene& scene);

}  // namespace afar
