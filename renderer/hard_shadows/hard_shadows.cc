#include "renderer/hard_shadows/hard_shadows.h"

#include "afar/v1/view.pb.h"
#include "renderer/frame/quality.h"
#include "renderer/hard_shadows/hard_shadow_pass.h"
#include "renderer/hard_shadows/shadow_history.h"
#include "renderer/light_map/live_shadow_scene.h"
#include "renderer/shadow/shadow_maps.h"

namespace afar {
namespace {

constexpr uint32_t kSettlingFrames = 32;
// A stored map serves a sun this near to its own, in radians.
constexpr float kStoredMapReach = Radians(0.5f);

class HardShadows final : public Method {
 public:
  HardShadows(const LiveShadowScene& scene, const ShadowMaps& stored_maps)
      : scene_(scene), stored_maps_(stored_maps) {}

  std::optional<MethodNeeds> NeedsOf(const MethodQuery& query) const override {
    const v1::View& view = query.view;
    const bool is_color = view.aov() == v1::AOV_COLOR;
    const bool is_wanted =
        is_color ? MaxComponent(query.daylight.sun_irradiance) > 0 : view.aov() == v1::AOV_SHADOW;
    const v1::LightSettings& lights = view.settings().lights();
    const bool is_dragged = lights.sun_turn_degrees() != 0 || lights.sun_raise_degrees() != 0;
    if (!is_wanted || !scene_.ReadsShadowMaps(view) ||
        !IsOn(view.settings().hard_shadows().use(),
              is_dragged || (is_color && IsBetweenMaps(query)))) {
      return std::nullopt;
    }
    const uint32_t side =
        HardShadowMapSide(view, QualityOf(view.settings().quality(), Quality::kBest),
                          Max(view.size().width(), view.size().height()));
    return MethodNeeds{
        .bytes_per_pixel = is_color ? uint32_t{2 * sizeof(HardShadowBlock) / kBlockPixels} : 0,
        .bytes = LightMap::BytesFor(side, scene_.mesh.on_host()),
        .settling_frames = is_color ? kSettlingFrames : 0,
        .shadows_sun = true,
    };
  }

  std::vector<PlacedPass> MakePasses(const SidePasses& /*side*/) const override {
    return {{Slot::kSunShadow,
             MakeHardShadowPass(scene_.voxel_offset_metres, scene_.mesh.has_moving_instances())}};
  }

 private:
  // The layers of a stack lie close enough to serve every sun between them.
  bool IsBetweenMaps(const MethodQuery& query) const {
    const SunPlaces places = stored_maps_.Around(query.sun_parameter);
    if (places.nearest->stack >= 0 || places.other->stack >= 0) return false;
    const Vec3& stored = stored_maps_.Nearest(query.sun_parameter).frame.to_sun;
    return Length(query.daylight.sun_direction - stored) > kStoredMapReach;
  }

  const LiveShadowScene scene_;
  const ShadowMaps& stored_maps_;
};

}  // namespace

std::unique_ptr<Method> MakeHardShadows(const LiveShadowScene& scene,
                                        const ShadowMaps& stored_maps) {
  return std::make_unique<HardShadows>(scene, stored_maps);
}

}  // namespace afar
