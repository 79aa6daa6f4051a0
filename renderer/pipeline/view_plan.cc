#include "renderer/pipeline/view_plan.h"

#include <algorithm>

#include "afar/v1/pack.pb.h"
#include "renderer/frame/quality.h"
#include "renderer/pipeline/scene_parts.h"
#include "renderer/temporal/accumulate_pass.h"
#include "renderer/temporal/reprojection.h"
#include "renderer/view/view_resolution.h"

namespace afar {
namespace {

// Where rays overtake the rasteriser: see docs/backends.md. Below the second figure they never
// earn back the time that their hierarchy takes to build.
constexpr uint64_t kRayTrianglesPerPixel = 16;
constexpr uint64_t kLeastRayTriangles = 4'000'000;

constexpr uint32_t kMaxReachPixels = 512;
// Motion vectors, the last frame's visibility, and the picture that is carried along.
constexpr uint32_t kHistoryBytesPerPixel =
    (sizeof(MotionBlock) + sizeof(VisibilityBlock) + sizeof(ColorBlock)) / kBlockPixels;

bool CastsRays(const v1::SceneInfo& scene, const v1::View& view, const MethodNeeds& needs) {
  const v1::VisibilitySource source = view.settings().visibility().source();
  if (source != v1::VISIBILITY_SOURCE_UNSPECIFIED) return source == v1::VISIBILITY_SOURCE_RAYS;
  const uint64_t pixels = uint64_t{view.size().width()} * view.size().height();
  return !needs.simplifies &&
         scene.triangles() > std::max(kRayTrianglesPerPixel * pixels, kLeastRayTriangles);
}

void Add(const MethodNeeds& one, MethodNeeds& all) {
  all.bytes_per_pixel += one.bytes_per_pixel;
  all.bytes += one.bytes;
  all.settling_frames = std::max(all.settling_frames, one.settling_frames);
  all.reach_pixels += std::min(one.reach_pixels, kMaxReachPixels);
  all.needs_whole_picture |= one.needs_whole_picture;
  all.shadows_sun |= one.shadows_sun;
  all.writes_ambient |= one.writes_ambient;
  all.animates |= one.animates;
  all.is_slow |= one.is_slow;
  all.simplifies |= one.simplifies;
}

}  // namespace

ViewPlan ViewPlan::Of(const SceneParts& scene, const v1::View& view) {
  const v1::PackManifest& manifest = scene.pack->manifest();
  const v1::LightSettings& lights = view.settings().lights();
  ViewPlan plan;
  plan.parameters = scene.variation.space().ValuesOf(view);
  plan.sun_parameter = scene.variation.SunPlace(plan.parameters);
  plan.daylight = scene.variation.DaylightAt(
      Sky(manifest.recipe().sun(), scene.environment.OnDevice()), plan.parameters,
      lights.default_lights(),
      {Radians(lights.sun_turn_degrees()), Radians(lights.sun_raise_degrees())});
  plan.overscan = Overscan::Of(view);

  uint32_t methods = 0;
  for (size_t i = 0; i < scene.methods.size(); ++i) {
    const auto needs = scene.methods[i]->NeedsOf({view, plan.daylight, plan.sun_parameter});
    if (!needs || (needs->shadows_sun && plan.needs.shadows_sun)) continue;
    methods |= 1U << i;
    Add(*needs, plan.needs);
  }
  if (methods != 0 ||
      AntiAliasesInMotion(view, QualityOf(view.settings().quality(), Quality::kBest))) {
    plan.needs.bytes_per_pixel += kHistoryBytesPerPixel;
  }
  plan.choice = {.mode = view.mode(),
                 .aov = view.aov(),
                 .effects = VoxelEffects::Of(manifest.scene(), view),
                 .casts_rays = CastsRays(manifest.scene(), view, plan.needs),
                 .methods = methods,
                 .method_writes_ambient = plan.needs.writes_ambient,
                 .method_settles = plan.needs.settling_frames > 0};
  plan.sample_target = SampleTarget(view);
  if (view.aov() == v1::AOV_COLOR && view.settings().refine().samples() == 0) {
    plan.sample_target = std::max(plan.sample_target, plan.needs.settling_frames);
  }
  return plan;
}

uint64_t ViewPlan::Bytes(const PixelGrid& grid) const {
  const uint64_t drawn = uint64_t{overscan.Around(grid).BlockCount()} * kBlockPixels;
  const uint64_t border = drawn - uint64_t{grid.BlockCount()} * kBlockPixels;
  const uint64_t cropped = overscan.IsEmpty() ? 0 : 2 * sizeof(ColorBlock) * grid.BlockCount();
  return needs.bytes + needs.bytes_per_pixel * drawn + kFrameBytesPerPixel * border + cropped;
}

}  // namespace afar
