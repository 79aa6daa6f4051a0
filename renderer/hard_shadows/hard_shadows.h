#pragma once

#include <memory>

#include "renderer/frame/method.h"

namespace afar {

struct LiveShadowScene;
class ShadowMaps;

// Sun shadows from a live map that is jittered in each frame, and a history that favours the tests
// nearest a texel's centre (Scherzer, 2010, chapter 3). `stored_maps` must outlive it.
std::unique_ptr<Method> MakeHardShadows(const LiveShadowScene& scene,
                                        const ShadowMaps& stored_maps);

}  // namespace afar
