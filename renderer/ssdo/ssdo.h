#pragma once

#include <memory>

#include "renderer/frame/method.h"

namespace afar {

class ShadowMaps;
class StoredMesh;
class VoxelDag;

// Screen-space directional occlusion (Ritschel 2009, chapter 4): see docs/directional-occlusion.md.
// The arguments must outlive it.
std::unique_ptr<Method> MakeSsdo(const StoredMesh& mesh, const ShadowMaps& shadow_maps,
                                 const VoxelDag& voxels);

}  // namespace afar
