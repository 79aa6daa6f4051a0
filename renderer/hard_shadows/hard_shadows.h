#pragma once

#include <memory>

#include "renderer/frame/method.h"

namespace afar {

class ShadowMaps;
class StoredMesh;

// What hard shadows need of a scene. It must outlive them.
struct HardShadowScene {
  const StoredMesh& mesh;
  const ShadowMaps& stored_maps;
  float voxel_offset_metres = 0;  // VoxelDag::receiver_offset().
  bool bake_holds_beams = false;
};

// Sun shadows from a live map that is jittered in each frame, and a history that favours the tests
// nearest a texel's centre (Scherzer, 2010, chapter 3).
std::unique_ptr<Method> MakeHardShadows(const HardShadowScene& scene);

}  // namespace afar
