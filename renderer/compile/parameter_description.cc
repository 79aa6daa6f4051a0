#include "renderer/compile/parameter_description.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <cmath>

#include "common/status.h"
#include "common/text.h"
#include "renderer/light/solar_day.h"
#include "renderer/parameters/parameter_recipe.h"
#include "renderer/view/camera_parameter.h"
#include "renderer/view/view_resolution.h"

namespace afar {
namespace {

using Parameter = v1::ParameterRecipe;

std::string DescribePath(const v1::SunPathRecipe& path) {
  if (!path.has_site()) return "The sun's place on its path, from morning to evening";
  const SolarDay day = *SolarDay::At(path.site());
  const auto clock = [&](double parameter) {
    const int64_t minutes = std::llround(day.HoursAt(parameter) * 60);
    return absl::StrFormat("%02d:%02d", minutes / 60 % 24, minutes % 60);
  };
  return absl::StrCat("The time of day on ", path.site().date(), ", from ", clock(0), " to ",
                      clock(1));
}

std::string Describe(const Parameter& parameter, const v1::Recipe& recipe) {
  if (!parameter.description().empty()) return parameter.description();
  switch (parameter.varies_case()) {
    case Parameter::kTurntable:
      return "The camera's turn around the scene";
    case Parameter::kCameraPath:
      return "The camera's place on its path";
    case Parameter::kSun:
      return DescribePath(recipe.sun().path());
    case Parameter::kLightPosition:
      return "The place of " + parameter.light_position().light();
    case Parameter::kLightStrength:
      return "The strength of " + parameter.light_strength().light();
    case Parameter::kLightColor:
      return "The colour of " + parameter.light_color().light();
    case Parameter::kObjectRotation:
      return "The turn of " + absl::StrJoin(parameter.object_rotation().objects(), ", ");
    case Parameter::kObjectTranslation:
      return "The place of " + absl::StrJoin(parameter.object_translation().objects(), ", ");
    case Parameter::kAnimationTime:
      return "The animation's time";
    case Parameter::kMaterialColor:
      return "The colour of " + parameter.material_color().material();
    case Parameter::VARIES_NOT_SET:
      break;
  }
  return "What varies among the baked images";
}

// The clock's parameter runs for one loop, unless the recipe says how long.
absl::Status FitToAnimation(const RigView& rig, const v1::SceneInfo& scene, Parameter& parameter) {
  const absl::StatusOr<Moment> moment = MomentOf(scene, scene.default_view());
  AFAR_RETURN_IF_ERROR(moment.status());
  float seconds = 0;
  for (uint32_t i = 0; i < rig.clips.size; ++i) {
    const bool plays = moment->clip ? moment->clip == i : rig.clips[i].plays_by_default != 0;
    if (plays) seconds = Max(seconds, rig.clips[i].seconds);
  }
  if (!(seconds > 0)) return absl::InvalidArgumentError("the scene has no animation");
  if (!parameter.has_max()) parameter.set_max(parameter.min() + seconds);
  return absl::OkStatus();
}

v1::ParameterInfo InfoOf(const Parameter& parameter, const v1::Recipe& recipe) {
  v1::ParameterInfo info;
  info.set_name(parameter.name());
  info.set_min(parameter.min());
  info.set_max(parameter.max());
  info.set_unit(Printable(parameter.unit()));
  info.set_description(Printable(Describe(parameter, recipe)));
  info.set_kind(parameter.kind());
  info.set_default_value(parameter.default_value());
  for (const std::string& label : parameter.labels()) info.add_labels(Printable(label));
  if (recipe.has_bake()) info.set_samples(parameter.samples());
  info.set_sets_time(parameter.has_animation_time());
  if (parameter.has_sun() && recipe.sun().path().has_site()) {
    const SolarDay day = *SolarDay::At(recipe.sun().path().site());
    info.add_clock_hours(day.HoursAt(0));
    info.add_clock_hours(day.HoursAt(1));
  }
  return info;
}

}  // namespace

absl::Status DescribeParameters(const RigView& rig, v1::Recipe& recipe, v1::SceneInfo& scene) {
  for (int i = 0; i < recipe.parameters_size(); ++i) {
    if (!recipe.parameters(i).has_animation_time()) continue;
    AFAR_RETURN_IF_ERROR(WithSubject(ParameterPath(i) + ".animation_time",
                                     FitToAnimation(rig, scene, *recipe.mutable_parameters(i))));
  }
  AFAR_RETURN_IF_ERROR(ResolveParameters(recipe));
  for (const Parameter& parameter : recipe.parameters()) {
    *scene.add_parameters() = InfoOf(parameter, recipe);
  }

  const absl::StatusOr<v1::View> home = ResolveView(scene, rig, {});
  AFAR_RETURN_IF_ERROR(WithSubject("default_view", home.status()));
  for (int i = 0; i < recipe.parameters_size(); ++i) {
    const absl::Status keys =
        AddCameraKeys(recipe.parameters(i), scene, rig, *home, *scene.mutable_parameters(i));
    if (!keys.ok()) {
      return absl::InvalidArgumentError(absl::StrCat(ParameterPath(i), ".", keys.message()));
    }
  }
  return WithSubject("default_view", ResolveView(scene, rig, {}).status());
}

}  // namespace afar
