#include "renderer/view/view_resolution.h"

#include <absl/strings/str_format.h>

#include <algorithm>
#include <cmath>

#include "common/field_defaults.h"
#include "common/find_by_name.h"
#include "common/status.h"
#include "common/text.h"
#include "common/view_options.h"
#include "renderer/parameters/parameter_space.h"
#include "renderer/view/camera_parameter.h"
#include "renderer/view/camera_placement.h"
#include "renderer/view/camera_resolution.h"

namespace afar {
namespace {

constexpr uint32_t kDefaultWidth = 1280;
constexpr uint32_t kDefaultHeight = 720;
constexpr uint32_t kLiveSamples = 16;
constexpr uint32_t kReferenceSamples = 256;

absl::Status ResolveSize(v1::View& view) {
  if (!view.has_size()) {
    view.mutable_size()->set_width(kDefaultWidth);
    view.mutable_size()->set_height(kDefaultHeight);
  }
  const uint64_t width = view.size().width();
  const uint64_t height = view.size().height();
  if (std::min(width, height) > 0 && std::max(width, height) <= kMaxPictureSide) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "the size is %dx%d, but each side must be from 1 to %d", width, height, kMaxPictureSide));
}

absl::Status ResolveMode(const v1::SceneInfo& scene, v1::View& view) {
  const auto has = [&](v1::Mode mode) { return std::ranges::count(scene.modes(), mode) > 0; };
  // A bake holds the sky if the default view has it.
  const v1::LightSettings& baked = scene.default_view().settings().lights();
  const bool bake_fits =
      scene.has_environment() || view.settings().lights().default_lights() ==
                                     (!baked.has_default_lights() || baked.default_lights());
  const bool moves_sun = view.settings().lights().sun_turn_degrees() != 0 ||
                         view.settings().lights().sun_raise_degrees() != 0;
  if (view.mode() == v1::MODE_UNSPECIFIED) {
    const v1::Mode live = has(v1::MODE_MESH) ? v1::MODE_MESH : v1::MODE_VOXEL;
    view.set_mode(has(v1::MODE_BAKED) && bake_fits && !moves_sun ? v1::MODE_BAKED : live);
  }
  if (view.mode() == v1::MODE_BAKED && has(v1::MODE_BAKED) && !bake_fits) {
    return absl::FailedPreconditionError(
        "baked mode cannot switch the default lights, which are part of the bake");
  }
  if (view.mode() == v1::MODE_BAKED && has(v1::MODE_BAKED) && moves_sun) {
    return absl::FailedPreconditionError(
        "baked mode cannot turn or raise the sun, whose light is part of the bake; use mesh mode");
  }
  if (has(view.mode())) return absl::OkStatus();
  if (!has(v1::MODE_MESH)) {
    return absl::FailedPreconditionError("a point cloud or a volume has only the voxel mode");
  }
  return absl::FailedPreconditionError(absl::StrCat(
      "the scene has no ", ShortName(v1::Mode_descriptor(), view.mode()), " mode; compile it with ",
      view.mode() == v1::MODE_VOXEL ? "--voxel-resolution" : "--bake sun-path"));
}

absl::Status CheckVoxelShadows(const v1::SceneInfo& scene, const v1::View& view) {
  if (view.mode() != v1::MODE_VOXEL || scene.triangles() > 0 ||
      view.settings().voxel().shadows() != v1::VOXEL_SHADOWS_MAPS) {
    return absl::OkStatus();
  }
  return absl::FailedPreconditionError(
      "the scene has no triangles, and so no shadow maps; set voxel.shadows to rays");
}

// A periodic parameter's value is brought into its range.
absl::Status ResolveValue(const v1::ParameterInfo& parameter, double& value) {
  const double min = parameter.min();
  const double max = parameter.max();
  const bool discrete = parameter.kind() == v1::PARAMETER_KIND_DISCRETE;
  if (value >= min && value <= max && (!discrete || value == std::floor(value))) {
    return absl::OkStatus();
  }
  if (parameter.kind() == v1::PARAMETER_KIND_PERIODIC && std::isfinite(value)) {
    value = std::lerp(min, max, ParameterAxis::Of(parameter).ShareOf(value));
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "the parameter %s is %g, but must be %sfrom %g to %g", Quoted(parameter.name()), value,
      discrete ? "a whole number " : "", min, max));
}

// `asked` is the view before the defaults were merged in.
absl::Status ResolveParameters(const v1::SceneInfo& scene, const v1::View& asked, v1::View& view) {
  for (const auto& [name, value] : view.parameters()) {
    AFAR_RETURN_IF_ERROR(FindByName(scene.parameters(), "parameter", name).status());
  }
  auto& values = *view.mutable_parameters();
  for (const v1::ParameterInfo& parameter : scene.parameters()) {
    double& value = values.insert({parameter.name(), parameter.default_value()}).first->second;
    if (parameter.sets_time() && asked.time_seconds() != 0 &&
        !asked.parameters().contains(parameter.name())) {
      value = std::lerp(parameter.min(), parameter.max(),
                        ParameterAxis::Of(parameter).ShareOf(asked.time_seconds()));
      if (parameter.kind() == v1::PARAMETER_KIND_DISCRETE) value = std::round(value);
    }
    AFAR_RETURN_IF_ERROR(ResolveValue(parameter, value));
    if (!parameter.sets_time()) continue;
    const double share = ParameterAxis::Of(parameter).ShareOf(value);
    view.set_time_seconds(std::lerp(parameter.min(), parameter.max(), share));
  }
  return absl::OkStatus();
}

absl::Status ResolveViewsCamera(const v1::SceneInfo& scene, const RigView& rig,
                                const v1::View& asked, v1::View& view) {
  AFAR_ASSIGN_OR_RETURN(const Moment moment, MomentOf(scene, view));
  AFAR_ASSIGN_OR_RETURN(const v1::Camera camera, WithVectors(asked.camera(), scene, rig, moment));
  AFAR_ASSIGN_OR_RETURN(v1::Camera fallback,
                        WithVectors(scene.default_view().camera(), scene, rig, moment));
  const v1::ParameterInfo* parameter = FindCameraParameter(scene);
  if (parameter != nullptr) {
    fallback = CameraAt(*parameter, view.parameters().at(parameter->name()));
  }
  AFAR_ASSIGN_OR_RETURN(*view.mutable_camera(),
                        ResolveCamera(camera, fallback, scene.bounds(), view.size()));
  if (parameter != nullptr && IsPlaced(asked.camera()) &&
      !asked.parameters().contains(parameter->name())) {
    (*view.mutable_parameters())[parameter->name()] = NearestValue(*parameter, view.camera());
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::View> ResolveView(const v1::SceneInfo& scene, const RigView& rig,
                                     const v1::View& view) {
  v1::View resolved = scene.default_view();
  resolved.MergeFrom(view);
  resolved.DiscardUnknownFields();
  // Merging goes by field, and would take a side of 0 for one that is not set.
  if (view.has_size()) *resolved.mutable_size() = view.size();

  v1::Settings& settings = *resolved.mutable_settings();
  AFAR_RETURN_IF_ERROR(ApplyDefaults(settings, UnsetMessages::kCreate, "the setting "));
  AFAR_RETURN_IF_ERROR(ApplyDefaults(resolved, UnsetMessages::kLeave));
  if (settings.tone().curve() == v1::TONE_CURVE_UNSPECIFIED) {
    settings.mutable_tone()->set_curve(v1::TONE_CURVE_NEUTRAL);
  }
  if (resolved.aov() == v1::AOV_UNSPECIFIED) resolved.set_aov(v1::AOV_COLOR);
  if (!std::isfinite(resolved.time_seconds())) {
    return absl::InvalidArgumentError("the time must be a finite number");
  }
  AFAR_RETURN_IF_ERROR(ResolveSize(resolved));
  AFAR_RETURN_IF_ERROR(ResolveMode(scene, resolved));
  AFAR_RETURN_IF_ERROR(CheckVoxelShadows(scene, resolved));
  AFAR_RETURN_IF_ERROR(ResolveParameters(scene, view, resolved));
  AFAR_RETURN_IF_ERROR(ResolveViewsCamera(scene, rig, view, resolved));
  return resolved;
}

absl::StatusOr<Moment> MomentOf(const v1::SceneInfo& scene, const v1::View& view) {
  Moment moment = {.seconds = scene.animations().empty() ? 0 : view.time_seconds()};
  if (!view.animation().empty()) {
    AFAR_ASSIGN_OR_RETURN(moment.clip,
                          FindByName(scene.animations(), "animation", view.animation()));
  }
  return moment;
}

uint32_t SampleTarget(const v1::View& view) {
  if (view.aov() != v1::AOV_COLOR) return 1;
  if (view.settings().refine().samples() > 0) return view.settings().refine().samples();
  return view.mode() == v1::MODE_REFERENCE ? kReferenceSamples : kLiveSamples;
}

}  // namespace afar
