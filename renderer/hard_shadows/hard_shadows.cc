#include "renderer/hard_shadows/hard_shadows.h"

#include "afar/v1/view.pb.h"
#include "renderer/frame/quality.h"
#include "renderer/hard_shadows/hard_shadow_pass.h"
#include "renderer/hard_shadows/shadow_history.h"
#include "renderer/scene/mesh_sections.h"
#include "renderer/shadow/shadow_maps.h"

namespace afar {
namespace {

constexpr uint32_t kSettlingFrames = 32;
// A stored map serves a sun this near to its own, in radians.
constexpr float kStoredMapReach = Radians(0.5f);

class HardShadows final : public Method {
 public:
  explicit HardShadows(const HardShadowScene& scene) : scene_(scene) {}

  std::optional<MethodNeeds> NeedsOf(const MethodQuery& query) const override {
    const v1::View& view = query.view;
    const bool is_color = view.aov() == v1::AOV_COLOR;
    const bool is_wanted =
        is_color ? MaxComponent(query.daylight.sun_irradiance) > 0 : view.aov() == v1::AOV_SHADOW;
    const v1::LightSettings& lights = view.settings().lights();
    const bool is_dragged = lights.sun_turn_degrees() != 0 || lights.sun_raise_degrees() != 0;
    if (!is_wanted || !view.settings().shadow().enabled() || !ReadsShadowMaps(view) ||
        !IsOn(view.settings().hard_shadows().use(),
              is_dragged || (is_color && IsBetweenMaps(query)))) {
      return std::nullopt;
    }
    const uint32_t side =
        HardShadowMapSide(view, Quality::kBest, Max(view.size().width(), view.size().height()));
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
  bool ReadsShadowMaps(const v1::View& view) const {
    if (scene_.mesh.on_host().instances.empty()) return false;
    if (view.mode() == v1::MODE_VOXEL) {
      return view.settings().voxel().shadows() != v1::VOXEL_SHADOWS_RAYS;
    }
    if (view.aov() != v1::AOV_COLOR) return true;
    return view.mode() == v1::MODE_BAKED ? !scene_.bake_holds_beams : view.mode() == v1::MODE_MESH;
  }

  // The layers of a stack lie close enough to serve every sun between them.
  bool IsBetweenMaps(const MethodQuery& query) const {
    const SunPlaces places = scene_.stored_maps.Around(query.sun_parameter);
    if (places.nearest->stack >= 0 || places.other->stack >= 0) return false;
    const Vec3& stored = scene_.stored_maps.Nearest(query.sun_parameter).frame.to_sun;
    return Length(query.daylight.sun_direction - stored) > kStoredMapReach;
  }

  const HardShadowScene scene_;
};

}  // namespace

std::unique_ptr<Method> MakeHardShadows(const HardShadowScene& scene) {
  return std::make_unique<HardShadows>(scene);
}

}  // namespace afar
