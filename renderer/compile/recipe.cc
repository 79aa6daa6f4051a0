#include <algorithm>
#include <bit>
#include <cmath>

#include "common/field_defaults.h"
#include "common/status.h"
#include "renderer/base/vector_message.h"
#include "renderer/compile/compile.h"
#include "renderer/light/solar_day.h"
#include "renderer/light/sun_track.h"
#include "renderer/lod/level_plan.h"
#include "renderer/parameters/parameter_recipe.h"

namespace afar {
namespace {

// High, in front and to the left, so that the default camera sees a lit side, a shaded side and
// the shadow.
constexpr Vec3d kDefaultSun = {-0.4, 0.78, 0.48};

absl::Status CheckPowerOfTwo(const char* field, uint32_t value) {
  if (std::has_single_bit(value)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(field, " is ", value, ", but must be a power of two, such as ",
                   std::bit_floor(value), " or ", std::bit_ceil(value)));
}

// For a resolution that the compiler chooses if it is 0.
absl::Status CheckOptionalResolution(const char* field, uint32_t value, uint32_t least) {
  if (value == 0) return absl::OkStatus();
  if (value >= least) return CheckPowerOfTwo(field, value);
  return absl::InvalidArgumentError(
      absl::StrCat(field, " is ", value, ", but must be 0, or ", least, " at least"));
}

absl::Status CheckVolumeRecipe(const v1::VolumeRecipe& volume) {
  if (!std::isfinite(volume.threshold())) {
    return absl::InvalidArgumentError("source.volume.threshold must be a finite number");
  }
  const Vec3d spacing = FromMessage(volume.spacing());
  if (volume.has_spacing() && !(spacing.x > 0 && spacing.y > 0 && spacing.z > 0)) {
    return absl::InvalidArgumentError("source.volume.spacing must have an x, a y and a z above 0");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::Recipe> ResolveRecipe(v1::Recipe recipe) {
  v1::SunRecipe& sun = *recipe.mutable_sun();
  if (!sun.has_direction()) *sun.mutable_direction() = ToMessage(kDefaultSun);
  if (!std::isnormal(LengthOf(FromMessage(sun.direction())))) {
    return absl::InvalidArgumentError("sun.direction must be finite and not zero");
  }
  AddImpliedParameters(recipe);
  if (recipe.has_bake()) recipe.mutable_bake()->mutable_view_layer();
  if (recipe.has_environment() && recipe.environment().file().empty()) {
    return absl::InvalidArgumentError("environment.file must name an HDR or EXR file");
  }
  recipe.mutable_shadow();
  AFAR_RETURN_IF_ERROR(ApplyDefaults(recipe, UnsetMessages::kLeave));
  AFAR_RETURN_IF_ERROR(ResolveParameters(recipe));

  if (sun.path().has_site()) {
    AFAR_RETURN_IF_ERROR(WithSubject("sun.path.site", SolarDay::At(sun.path().site()).status()));
    *sun.mutable_direction() = ToMessage(SunTrack(sun).Direction(kNoon));
  }

  AFAR_RETURN_IF_ERROR(CheckPowerOfTwo("shadow.resolution", recipe.shadow().resolution()));
  AFAR_RETURN_IF_ERROR(
      CheckPowerOfTwo("shadow.lamp_resolution", recipe.shadow().lamp_resolution()));
  recipe.mutable_shadow()->set_lamp_resolution(
      std::min(recipe.shadow().lamp_resolution(), recipe.shadow().resolution()));
  if (sun.has_path()) {
    const uint32_t resolution = sun.path().shadow_resolution();
    AFAR_RETURN_IF_ERROR(CheckPowerOfTwo("sun.path.shadow_resolution", resolution));
    sun.mutable_path()->set_shadow_resolution(std::min(resolution, recipe.shadow().resolution()));
  }
  if (recipe.shadow().has_soft()) {
    v1::SoftShadowRecipe& soft = *recipe.mutable_shadow()->mutable_soft();
    AFAR_RETURN_IF_ERROR(CheckPowerOfTwo("shadow.soft.samples", soft.samples()));
    AFAR_RETURN_IF_ERROR(CheckOptionalResolution("shadow.soft.resolution", soft.resolution(),
                                                 kLeastShadowResolution));
    soft.set_resolution(std::min(soft.resolution(), recipe.shadow().resolution()));
  }
  AFAR_RETURN_IF_ERROR(CheckOptionalResolution("voxel.resolution", recipe.voxel().resolution(), 8));
  AFAR_RETURN_IF_ERROR(CheckVolumeRecipe(recipe.source().volume()));
  AFAR_RETURN_IF_ERROR(lod::CheckRecipe(recipe.lod()));
  if (recipe.voxel().normal_bits() % 2 != 0) {
    return absl::InvalidArgumentError("voxel.normal_bits must be an even number");
  }
  return recipe;
}

}  // namespace afar
