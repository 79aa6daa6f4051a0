#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <vector>

#include "renderer/base/progress.h"
#include "renderer/scene/pose.h"
#include "renderer/scene/rig_builder.h"
#include "renderer/scene/scene_source.h"

namespace afar {

// The arrays behind a MeshView, in host memory.
struct BuiltMesh {
  std::vector<Vertex> vertices;
  std::vector<Vec2> second_uvs;
  std::vector<Triangle> triangles;
  std::vector<Mesh> meshes;
  std::vector<Material> materials;
  std::vector<Texture> textures;
  std::vector<uint32_t> texels;
  std::vector<char> object_names;  // UTF-8, each ended by a zero byte.
  Pose pose;                       // At time 0.
  BuiltRig rig;
  Box bounds;
  uint64_t drawn_triangles = 0;  // Every instance counts, and so do the dropped triangles.
  // For each instance, its number in the source.
  std::vector<uint32_t> source_instances;

  MeshView View() const;
};

// Checks a source and turns it into the stored layout. It moves meshes that stand in one
// place into world space, makes mip levels, and drops triangles with no area or no finite position,
// with a warning. Fails on an index out of range, or if nothing is left to draw.
absl::StatusOr<BuiltMesh> BuildMesh(SceneSource source, Progress& progress);

// Stores a further mesh of the same source, which no instance places and which does not deform. It
// is first moved by `transform`, if there is one. Returns its number, unless it has nothing to
// draw.
std::optional<uint32_t> AppendUnplacedMesh(SourceMesh mesh,
                                           const std::optional<Transform>& transform,
                                           BuiltMesh& built);

}  // namespace afar
