#pragma once

#include "afar/v1/view.pb.h"
#include "renderer/scene/mesh_sections.h"

namespace afar {

// What a method that draws the sun's shadows live knows of a scene.
struct LiveShadowScene {
  // Whether the sun's shadows of a resolved view would otherwise come from the stored maps.
  bool ReadsShadowMaps(const v1::View& view) const {
    if (mesh.on_host().instances.empty() || !view.settings().shadow().enabled()) return false;
    if (view.mode() == v1::MODE_VOXEL) {
      return view.settings().voxel().shadows() != v1::VOXEL_SHADOWS_RAYS;
    }
    if (view.aov() != v1::AOV_COLOR) return true;
    return view.mode() == v1::MODE_BAKED ? !bake_holds_beams : view.mode() == v1::MODE_MESH;
  }

  const StoredMesh& mesh;     // It must outlive the method.
  float voxel_offset_metres;  // How far voxels may lie off its triangles.
  bool bake_holds_beams;      // Then baked mode draws no shadows of its own.
};

}  // namespace afar
