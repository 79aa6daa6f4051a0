#include "renderer/soft_shadows/soft_shadows.h"

#include "afar/v1/view.pb.h"
#include "renderer/light_map/light_map.h"
#include "renderer/soft_shadows/shadow_filter_kernel.h"
#include "renderer/soft_shadows/soft_shadow_passes.h"
#include "renderer/soft_shadows/soft_shadow_plan.h"

namespace afar {
namespace {

constexpr uint32_t kSettledSamples = 64;
constexpr uint32_t kLeastSettlingFrames = 16;  // For the edges of surfaces.

Quality BestAllowed(v1::QualityPreset preset) {
  if (preset == v1::QUALITY_PRESET_FAST) return Quality::kFast;
  return preset == v1::QUALITY_PRESET_BALANCED ? Quality::kBalanced : Quality::kBest;
}

class SoftShadows final : public Method {
 public:
  explicit SoftShadows(const SoftShadowScene& scene) : scene_(scene) {}

  std::optional<MethodNeeds> NeedsOf(const MethodQuery& query) const override {
    if (!Serves(query.view)) return std::nullopt;
    const v1::Settings& settings = query.view.settings();
    const SoftShadowPlan plan =
        SoftShadowPlan::Of(settings.soft_shadows(), BestAllowed(settings.quality().preset()));
    const uint32_t settling_frames = Max(kSettledSamples / plan.maps, kLeastSettlingFrames);
    return MethodNeeds{
        .bytes_per_pixel =
            (2 * sizeof(ShadowBufferBlock) + sizeof(ValueBlock<float>)) / kBlockPixels,
        .bytes = LightMap::BytesFor(plan.side, scene_.mesh),
        .settling_frames = plan.is_temporal ? settling_frames : 0,
        .reach_pixels = ShadowFilterKernel::kReachPixels,
        .shadows_sun = true};
  }

  std::vector<PlacedPass> MakePasses(const SidePasses& /*side*/) const override {
    return {{Slot::kSunShadow, MakeSoftShadowPass(scene_.voxel_offset_metres)},
            {Slot::kBeforeResolve, MakeSoftShadowDisplayPass()}};
  }

 private:
  bool Serves(const v1::View& view) const {
    const v1::Settings& settings = view.settings();
    if (!settings.soft_shadows().enabled() || !settings.shadow().enabled()) return false;
    if (view.aov() != v1::AOV_COLOR || scene_.mesh.instances.empty()) return false;
    if (view.mode() == v1::MODE_VOXEL) return settings.voxel().shadows() != v1::VOXEL_SHADOWS_RAYS;
    return view.mode() == v1::MODE_MESH ||
           (view.mode() == v1::MODE_BAKED && !scene_.bake_holds_beams);
  }

  const SoftShadowScene scene_;
};

}  // namespace

std::unique_ptr<Method> MakeSoftShadows(const SoftShadowScene& scene) {
  return std::make_unique<SoftShadows>(scene);
}

}  // namespace afar
