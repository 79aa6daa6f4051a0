#include "renderer/glare/glare_plan.h"

#include <bit>

#include "afar/v1/view.pb.h"
#include "renderer/frame/quality.h"

namespace afar {
namespace {

constexpr uint32_t kLeastPatternTexels = 128;
constexpr uint32_t kLeastRadiusCells = 16;
// However small the radius, a picture has no more cells than a square of this many radii.
constexpr float kMostRadiiAcross = 4;
// Billboards on a plain sky would show as stars.
constexpr float kBillboardThreshold = 1;

EyeAnatomy AnatomyOf(const v1::GlareSettings& glare) {
  const auto shown = [&](v1::GlareLayer layer) {
    return glare.layer() == layer || glare.layer() == v1::GLARE_LAYER_ALL ||
           glare.layer() == v1::GLARE_LAYER_UNSPECIFIED;
  };
  return {
      .seed = glare.seed(),
      .scale = glare.eye_scale(),
      .particle_scale = glare.particle_scale(),
      .cornea_particles = shown(v1::GLARE_LAYER_CORNEA) ? glare.cornea_particles() : 0,
      .lens_particles = shown(v1::GLARE_LAYER_LENS_PARTICLES) ? glare.lens_particles() : 0,
      .lens_fibers = shown(v1::GLARE_LAYER_LENS_FIBERS) ? glare.lens_fibers() : 0,
      .vitreous_particles = shown(v1::GLARE_LAYER_VITREOUS) ? glare.vitreous_particles() : 0,
      .has_lids = shown(v1::GLARE_LAYER_LASHES),
      .lids = {glare.lashes(), Radians(glare.tilt_degrees())},
  };
}

}  // namespace

GlarePlan GlarePlan::Of(const v1::View& view, Quality quality) {
  const v1::GlareSettings& glare = view.settings().glare();
  const uint32_t width = view.size().width();
  const uint32_t height = view.size().height();
  const float radius_pixels = glare.radius() * ToFloat(height);
  const float most_cells = ToFloat(
      Max(GivenOr(glare.radius_cells(), ByQuality(quality, 96U, 192U, 384U)), kLeastRadiusCells));
  const float least_radius = Sqrt(ToFloat(width) * ToFloat(height)) / kMostRadiiAcross;
  const uint32_t cell = ToUint(std::ceil(Max(radius_pixels, least_radius) / most_cells));
  const uint32_t texels = GivenOr(glare.pattern_texels(), ByQuality(quality, 512U, 1024U, 1024U));
  const bool in_focus = glare.diffraction() == v1::GLARE_DIFFRACTION_FRAUNHOFER;
  const bool has_billboards = glare.spreading() == v1::GLARE_SPREADING_BILLBOARDS;

  const SpreadRecipe recipe = {
      .anatomy = AnatomyOf(glare),
      .habits = {glare.hippus(), glare.blinks_per_minute()},
      .optics = {std::bit_ceil(Max(texels, kLeastPatternTexels)),
                 in_focus ? 0 : glare.defocus_diopters()},
      .vitreous_planes = Min(glare.vitreous_planes(), EyeSpread::kMaxPlanes),
      .options = {Max(radius_pixels / ToFloat(cell), 1.0f),
                  Min(GivenOr(glare.wavelengths(), ByQuality(quality, 24U, 32U, 48U)),
                      kMaxSpectralBands),
                  glare.sharp_core()},
      .animated = glare.animated(),
      .loop_frames = glare.loop_frames(),
      .loop_seconds = glare.loop_seconds(),
  };
  return {
      .recipe = recipe,
      .layout = {.cell = cell,
                 .columns = (width + cell - 1) / cell,
                 .rows = (height + cell - 1) / cell,
                 .reach = recipe.options.Reach(),
                 .billboards = has_billboards ? glare.billboards() : 0},
      .threshold = GivenOr(glare.threshold(), has_billboards ? kBillboardThreshold : 0),
  };
}

uint64_t GlarePlan::BytesFor(const v1::View& view) {
  const GlarePlan plan = Of(view, QualityOf(view.settings().quality(), Quality::kBest));
  return EyeSpread::BytesFor(plan.recipe) + GlareSpreader::BytesFor(plan.layout);
}

}  // namespace afar
