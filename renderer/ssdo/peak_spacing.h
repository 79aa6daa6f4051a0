#pragma once

#include "renderer/scene/mesh.h"

namespace afar {

// The mean distance between the local maxima of a scene's geometry, in metres (Ritschel 2009,
// 4.6.2), from its reliefs on the six sides of its bounds. Infinite if it has none. `scene` is in
// host memory. It reads about a million vertices at most.
float PeakSpacing(const MeshView& scene);

}  // namespace afar
