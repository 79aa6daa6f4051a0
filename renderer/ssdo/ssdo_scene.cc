#include "renderer/ssdo/ssdo_scene.h"

#include "afar/v1/view.pb.h"
#include "renderer/base/vector_message.h"
#include "renderer/scene/mesh_sections.h"
#include "renderer/shadow/shadow_maps.h"
#include "renderer/ssdo/peak_spacing.h"
#include "renderer/voxel/voxel_dag.h"

namespace afar {

const MeshView& SsdoScene::mesh() const { return mesh_.on_host(); }

bool SsdoScene::has_glass() const { return mesh_.has_glass(); }

Box SsdoScene::Bounds() const {
  if (!mesh().bounds.IsEmpty()) return mesh().bounds;
  const VoxelGrid& grid = voxels_.on_device().shape.header.grid;
  return {grid.corner, grid.corner + grid.stretch * (grid.voxel_size * ToFloat(grid.Resolution()))};
}

float SsdoScene::BoundingRadius() const {
  return static_cast<float>(LengthOf(ToDouble(Bounds().Extent())) / 2);
}

float SsdoScene::GuessedRadius() const {
  std::call_once(guessed_, [&] {
    const float size = BoundingRadius();
    // The fade and the growing steps leave about half of a radius in full effect.
    guessed_radius_ =
        has_triangles() ? Clamp(2 * PeakSpacing(mesh()), size / 16, size / 3) : size / 4;
  });
  return guessed_radius_;
}

DepthScaled SsdoScene::Slack(const Frame& frame, const Camera& camera) const {
  constexpr float kSnappingPixels = 0.25f;
  constexpr float kRounding = 0x1p-19f;
  constexpr float kDiagonal = 1.74f;
  float pixels = kSnappingPixels;
  float metres = MaxComponent(Abs(camera.eye)) * kRounding;
  if (frame.view.mode() == v1::MODE_VOXEL) {
    // The nodes of a slope are stairs.
    const DagHeader& header = voxels_.on_device().shape.header;
    pixels += kDiagonal * frame.view.settings().voxel().lod_pixels();
    if ((header.flags & DagHeader::kCubes) == 0) {
      metres += kDiagonal * header.grid.voxel_size * MaxComponent(header.grid.stretch);
    }
  }
  const DepthScaled slack = DepthScaled::Pixels(camera, pixels);
  return {slack.at_eye + metres, slack.per_metre + kRounding};
}

float SsdoScene::ReceiverLift(const Frame& frame) const {
  return frame.view.mode() == v1::MODE_VOXEL ? voxels_.receiver_offset() : 0;
}

float SsdoScene::SunTexel(const Frame& frame) const {
  return (1 + frame.view.settings().shadow().filter_texels()) /
         shadow_maps_.Nearest(frame.sun_parameter).frame.texels_per_metre;
}

}  // namespace afar
