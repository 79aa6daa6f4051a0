#pragma once

#include "afar/v1/scene.pb.h"
#include "renderer/lod/level_plan.h"
#include "renderer/pack/pack_writer.h"
#include "renderer/scene/mesh_builder.h"

namespace afar::lod {

// Appends the levels' meshes to `mesh`, which was built from the plan's source, and changes nothing
// that was in it. If there are any, it adds their sections and describes them.
absl::Status AddLevels(const LevelPlan& plan, BuiltMesh& mesh, Progress& progress,
                       PackWriter& writer, v1::SceneInfo& info);

}  // namespace afar::lod
