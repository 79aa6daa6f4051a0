#include "renderer/soft_shadows/soft_shadows.h"

#include "afar/v1/view.pb.h"
#include "renderer/frame/quality.h"
#include "renderer/light_map/light_map.h"
#include "renderer/light_map/live_shadow_scene.h"
#include "renderer/soft_shadows/shadow_filter_kernel.h"
#include "renderer/soft_shadows/soft_shadow_passes.h"
#include "renderer/soft_shadows/soft_shadow_plan.h"

namespace afar {
namespace {

constexpr uint32_t kMostQuickMaps = 4;  // In one frame.
constexpr uint32_t kSettledSamples = 64;
constexpr uint32_t kLeastSettlingFrames = 16;  // For the edges of surfaces.

class SoftShadows final : public Method {
 public:
  explicit SoftShadows(const LiveShadowScene& scene) : scene_(scene) {}

  std::optional<MethodNeeds> NeedsOf(const MethodQuery& query) const override {
    const v1::Settings& settings = query.view.settings();
    if (!settings.soft_shadows().enabled() || query.view.aov() != v1::AOV_COLOR ||
        !scene_.ReadsShadowMaps(query.view)) {
      return std::nullopt;
    }
    const SoftShadowPlan plan =
        SoftShadowPlan::Of(settings.soft_shadows(), QualityOf(settings.quality(), Quality::kBest));
    const uint32_t settling_frames = Max(kSettledSamples / plan.maps, kLeastSettlingFrames);
    return MethodNeeds{
        .bytes_per_pixel =
            (2 * sizeof(ShadowBufferBlock) + sizeof(ValueBlock<float>)) / kBlockPixels,
        .bytes = LightMap::BytesFor(plan.side, scene_.mesh.on_host()),
        .settling_frames = plan.is_temporal ? settling_frames : 0,
        .reach_pixels = ShadowFilterKernel::kReachPixels,
        .shadows_sun = true,
        .is_slow = plan.maps > kMostQuickMaps};
  }

  std::vector<PlacedPass> MakePasses(const SidePasses& /*side*/) const override {
    return {{Slot::kSunShadow, MakeSoftShadowPass(scene_.voxel_offset_metres)},
            {Slot::kBeforeResolve, MakeSoftShadowShowPass()}};
  }

 private:
  const LiveShadowScene scene_;
};

}  // namespace

std::unique_ptr<Method> MakeSoftShadows(const LiveShadowScene& scene) {
  return std::make_unique<SoftShadows>(scene);
}

}  // namespace afar
