#pragma once

#include "renderer/base/progress.h"
#include "renderer/device/device.h"
#include "renderer/pack/pack_writer.h"
#include "renderer/scene/mesh.h"

namespace afar {

namespace v1 {
class Recipe;
class SceneInfo;
}  // namespace v1
class Scan;
class Sky;
struct SourceVoxels;

// What the builder of a representation is given. It adds its sections to `writer`, and describes
// them in `info`.
struct BuildContext {
  const MeshView& mesh;      // In host memory.
  const v1::Recipe& recipe;  // Within its ranges, with defaults filled in.
  const Sky& sky;
  Device& device;
  Progress& progress;
  PackWriter& writer;
  v1::SceneInfo& info;
  const SourceVoxels* voxels = nullptr;  // If the scene file was made of voxels.
  const Scan* scan = nullptr;            // If it is a point cloud or a volume.
};

}  // namespace afar
