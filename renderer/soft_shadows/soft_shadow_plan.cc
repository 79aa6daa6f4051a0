#include "renderer/soft_shadows/soft_shadow_plan.h"

#include "afar/v1/soft_shadows.pb.h"
#include "renderer/frame/quality.h"

namespace afar {

SoftShadowPlan SoftShadowPlan::Of(const v1::SoftShadowSettings& settings, Quality quality) {
  constexpr float kMostTexels = 256.0f * 1024 * 1024;  // In one frame.
  const bool is_pcss = settings.technique() == v1::SOFT_SHADOW_TECHNIQUE_PCSS;
  const uint32_t maps = is_pcss ? 1 : settings.maps_per_frame();
  const uint32_t side = GivenOr(settings.resolution(), ByQuality(quality, 768U, 1024U, 2048U));
  return {.is_temporal = !is_pcss && settings.technique() != v1::SOFT_SHADOW_TECHNIQUE_ONE_FRAME,
          .is_pcss = is_pcss,
          .maps = maps,
          .side = Min(side, ToUint(Sqrt(kMostTexels / ToFloat(maps))))};
}

}  // namespace afar
