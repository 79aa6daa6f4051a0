#include "renderer/ssdo/ssdo_options.h"

#include <bit>

#include "afar/v1/view.pb.h"
#include "renderer/frame/quality.h"

namespace afar {
namespace {

// The steps decide how many blockers are found, and so the look. All qualities take as many.
constexpr uint32_t kSteps = 4;
// Once the back of a wall is known, a long step passes right through it.
constexpr uint32_t kStepsBehindWalls = 16;
constexpr uint32_t kMostSamples = 1024;  // Of one point in one frame.

}  // namespace

SsdoOptions SsdoOptions::Of(const v1::View& view, Quality quality, const SsdoScene& scene) {
  const v1::SsdoSettings& settings = view.settings().ssdo();
  const v1::SsdoMode mode = settings.mode();
  const bool is_mesh = view.mode() == v1::MODE_MESH;
  const bool has_shadows = view.settings().shadow().enabled();
  const bool bounces = mode == v1::SSDO_MODE_UNSPECIFIED || mode == v1::SSDO_MODE_BOUNCE;
  const uint32_t layers = is_mesh ? settings.layers() : 1;
  const bool knows_backs = layers > 1 || settings.cameras() > 0;
  SsdoOptions options = {
      .is_colored = mode != v1::SSDO_MODE_AMBIENT,
      .bounce_strength = bounces ? settings.bounce_strength() : 0,
      .steps = GivenOr(settings.steps(), knows_backs ? kStepsBehindWalls : kSteps),
      .spacing = std::bit_floor(GivenOr(settings.spacing(), ByQuality(quality, 4U, 4U, 2U))),
      .layers = layers,
      .cameras = settings.cameras(),
      .camera_resolution = settings.camera_resolution(),
      .has_glass = is_mesh && scene.has_glass(),
      .repairs_sun = IsOn(settings.repair(), false) && has_shadows && scene.has_triangles(),
      .repair_steps = IsOn(settings.repair(), true) ? settings.shadow_steps() : 0,
      .sky_lights = scene.has_triangles() ? settings.sky_lights() : 0,
      .bounce_lights = scene.has_triangles() ? settings.bounce_lights() : 0,
      .light_resolution = settings.light_resolution(),
  };
  if (mode != v1::SSDO_MODE_NONE) {
    options.directions = Min(GivenOr(settings.directions(), ByQuality(quality, 4U, 8U, 8U)),
                             kMostSamples / options.steps);
  }
  if (options.bounce_strength > 0) options.sender_directions = (options.directions + 7) / 8;
  // Shadows at every pixel need blockers at every pixel.
  options.depth_spacing = options.repairs_sun || settings.contact_shadows() ? 1 : options.spacing;
  return options;
}

SsdoOptions SsdoOptions::Costliest(const v1::View& view, const SsdoScene& scene) {
  const bool is_coarse = QualityOf(view.settings().quality(), Quality::kBest) != Quality::kBest;
  return Of(view, is_coarse ? Quality::kBalanced : Quality::kBest, scene);
}

}  // namespace afar
