#pragma once

#include <memory>

#include "renderer/frame/pass.h"

namespace afar {

class LampMaps;
class ShadowRays;
class StoredMesh;

// Lights kSurface with the scene's lamps, of which it has at least one, into kLampRadiance. `rays`
// find the shadows that `maps` does not hold, or all if it is null. `mesh` and `maps` must outlive
// the pass.
std::unique_ptr<Pass> MakeLampPass(const StoredMesh& mesh, const LampMaps* maps,
                                   float receiver_offset_metres, std::unique_ptr<ShadowRays> rays);

}  // namespace afar
