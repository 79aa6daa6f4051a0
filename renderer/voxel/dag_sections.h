#pragma once

#include <absl/status/status.h>

#include "renderer/scene/build_context.h"

namespace afar {

// Builds the voxel DAG that the recipe asks for, and fills SceneInfo.voxel_dag. A file of voxels
// keeps its own resolution. A DAG that would not fit in memory or on disk is refused.
absl::Status AddVoxelDag(const BuildContext& context);

// The same, for a machine with this much memory.
absl::Status AddVoxelDag(const BuildContext& context, uint64_t memory_bytes);

}  // namespace afar
