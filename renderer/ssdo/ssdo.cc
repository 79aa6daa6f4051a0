#include "renderer/ssdo/ssdo.h"

#include "afar/v1/view.pb.h"
#include "renderer/ssdo/depth_views.h"
#include "renderer/ssdo/map_lights.h"
#include "renderer/ssdo/ssdo_pass.h"

namespace afar {
namespace {

// Beyond this overlap, a tile reads a coarse overview of the whole picture.
constexpr uint32_t kReachPixels = 128;
constexpr uint32_t kMostQuickSamples = 64;  // Of one point in one frame.

class Ssdo final : public Method {
 public:
  Ssdo(const StoredMesh& mesh, const ShadowMaps& shadow_maps, const VoxelDag& voxels)
      : scene_(mesh, shadow_maps, voxels) {}

  std::optional<MethodNeeds> NeedsOf(const MethodQuery& query) const override {
    const v1::View& view = query.view;
    // A voxel's bounce rays find the same light, over any distance.
    const bool is_served =
        view.mode() == v1::MODE_MESH ||
        (view.mode() == v1::MODE_VOXEL && view.settings().voxel().bounce_rays() == 0);
    if (!view.settings().ssdo().enabled() || view.aov() != v1::AOV_COLOR || !is_served) {
      return std::nullopt;
    }
    const SsdoOptions options = SsdoOptions::Costliest(view, scene_);
    MethodNeeds needs = {.reach_pixels = kReachPixels, .writes_ambient = true};
    AddSsdoPassNeeds(view, options, needs);
    DepthViews::AddNeeds(view, options, needs);
    needs.bytes += MapLights::BytesFor(options, scene_);
    needs.is_slow = options.sky_lights + options.bounce_lights > 0 ||
                    options.directions * options.steps > kMostQuickSamples;
    return needs;
  }

  std::vector<PlacedPass> MakePasses(const SidePasses& side) const override {
    return {{Slot::kBeforeLighting, MakeSsdoPass(scene_, side)}};
  }

 private:
  const SsdoScene scene_;
};

}  // namespace

std::unique_ptr<Method> MakeSsdo(const StoredMesh& mesh, const ShadowMaps& shadow_maps,
                                 const VoxelDag& voxels) {
  return std::make_unique<Ssdo>(mesh, shadow_maps, voxels);
}

}  // namespace afar
