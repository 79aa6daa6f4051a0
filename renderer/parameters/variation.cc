#include "renderer/parameters/variation.h"

#include <algorithm>
#include <cmath>

#include "afar/v1/scene.pb.h"
#include "common/find_by_name.h"
#include "common/status.h"
#include "renderer/base/vector_message.h"
#include "renderer/parameters/keys.h"
#include "renderer/parameters/parameter_recipe.h"
#include "renderer/scene/mesh_rules.h"

namespace afar {
namespace {

using Role = ParameterAxis::Role;
using Tint = std::function<Vec3(double value)>;

template <class Colors>
Tint ColorsAlong(const ParameterAxis& axis, const Colors& colors) {
  return [axis, colors](double value) {
    return ToSingle(StraightBetween([&](int i) { return ToDouble(FromMessage(colors[i])); },
                                    colors.size(), axis.ShareOf(value),
                                    axis.kind == ParameterAxis::Kind::kPeriodic));
  };
}

template <class Points>
std::function<Vec3(double)> PathAlong(const ParameterAxis& axis, const Points& points,
                                      const Vec3d& origin) {
  return [axis, points, origin](double value) {
    return ToSingle(SplineThrough([&](int i) { return FromMessage(points[i]) - origin; },
                                  points.size(), axis.ShareOf(value),
                                  axis.kind == ParameterAxis::Kind::kPeriodic));
  };
}

void TintSky(const Vec3& tint, Daylight& light) {
  for (Vec3* color : {&light.zenith, &light.horizon, &light.ground, &light.glow}) *color *= tint;
  for (Vec3& term : light.ambient) term *= tint;
  light.map.scale *= tint.x;
}

void SortOnce(std::vector<uint32_t>& numbers) {
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
}

}  // namespace

// Finds what one parameter names in the scene.
class Variation::Binder {
 public:
  Binder(const v1::SceneInfo& info, const MeshView& stored,
         const std::vector<std::string_view>& object_names, Variation& variation)
      : info_(info),
        stored_(stored),
        object_names_(object_names),
        variation_(variation),
        axis_(variation.space_.axes.back()),
        effect_(variation.effects_.back()) {}

  // An error starts with a field of the parameter.
  absl::Status Bind(const v1::ParameterRecipe& parameter) {
    using Parameter = v1::ParameterRecipe;
    switch (parameter.varies_case()) {
      case Parameter::kTurntable:
      case Parameter::kCameraPath:
        return TakeRole(Role::kCamera);
      case Parameter::kSun:
        return TakeRole(Role::kSun);
      case Parameter::kAnimationTime:
        return TakeRole(Role::kPose);
      case Parameter::kLightPosition:
        return WithSubject("light_position.light", MoveLamp(parameter.light_position()));
      case Parameter::kLightStrength:
        return WithSubject("light_strength.light",
                           TintLight(parameter.light_strength().light(), [](double value) {
                             return Uniform3(static_cast<float>(value));
                           }));
      case Parameter::kLightColor:
        return WithSubject("light_color.light", ColorLight(parameter.light_color()));
      case Parameter::kObjectRotation:
        return WithSubject("object_rotation.objects", Turn(parameter.object_rotation()));
      case Parameter::kObjectTranslation:
        return WithSubject("object_translation.objects", Shift(parameter.object_translation()));
      case Parameter::kMaterialColor:
        return WithSubject("material_color.material", Paint(parameter.material_color()));
      case Parameter::VARIES_NOT_SET:
        break;
    }
    return absl::OkStatus();
  }

 private:
  absl::Status TakeRole(Role role) {
    axis_.role = role;
    return absl::OkStatus();
  }

  absl::Status MoveLamp(const v1::LightPositionParameter& recipe) {
    AFAR_ASSIGN_OR_RETURN(const uint32_t lamp,
                          FindByName(info_.lamp_names(), "lamp", recipe.light()));
    if (stored_.lamps[lamp].kind == Lamp::Kind::kDirectional) {
      return absl::InvalidArgumentError("a directional lamp has no position");
    }
    variation_.moved_lamps_.push_back(lamp);
    effect_.on_lamps =
        [lamp, path = PathAlong(axis_, recipe.positions(), FromMessage(info_.origin()))](
            double value, std::vector<Lamp>& lamps) { lamps[lamp].position = path(value); };
    return TakeRole(Role::kLamp);
  }

  absl::Status ColorLight(const v1::LightColorParameter& recipe) {
    AFAR_RETURN_IF_ERROR(TintLight(recipe.light(), ColorsAlong(axis_, recipe.colors())));
    if (effect_.on_daylight && recipe.light() == "sky" && info_.has_environment()) {
      return absl::InvalidArgumentError(
          "an environment map's colour cannot vary, though its strength can");
    }
    return absl::OkStatus();
  }

  absl::Status TintLight(const std::string& name, const Tint& tint) {
    std::vector<std::string> names(info_.lamp_names().begin(), info_.lamp_names().end());
    names.insert(names.end(), {"sun", "sky"});
    const size_t first_emitter = names.size();
    std::vector<uint32_t> emitters;
    for (int i = 0; i < info_.material_names_size(); ++i) {
      if (!(MaxComponent(stored_.materials[i].emission) > 0)) continue;
      names.push_back(info_.material_names(i));
      emitters.push_back(i);
    }
    AFAR_ASSIGN_OR_RETURN(const uint32_t light, FindByName(names, "light", name));
    if (light >= first_emitter) {
      effect_.on_materials = [tint, material = emitters[light - first_emitter]](
                                 double value, std::vector<Material>& materials) {
        materials[material].emission *= tint(value);
      };
      return TakeRole(Role::kMaterial);
    }
    if (light < stored_.lamps.size) {
      effect_.on_lamps = [tint, light](double value, std::vector<Lamp>& lamps) {
        lamps[light].intensity *= tint(value);
      };
    } else if (name == "sun") {
      effect_.on_daylight = [tint](double value, Daylight& day) {
        day.sun_irradiance *= tint(value);
      };
    } else {
      effect_.on_daylight = [tint](double value, Daylight& day) { TintSky(tint(value), day); };
    }
    return TakeRole(Role::kTint);
  }

  absl::Status Paint(const v1::MaterialColorParameter& recipe) {
    AFAR_ASSIGN_OR_RETURN(const uint32_t material,
                          FindByName(info_.material_names(), "material", recipe.material()));
    effect_.on_materials = [material, color = ColorsAlong(axis_, recipe.colors())](
                               double value, std::vector<Material>& materials) {
      materials[material].base_color = color(value);
    };
    return TakeRole(Role::kMaterial);
  }

  // Takes every instance of every object with one of these names.
  absl::Status TakeObjects(const google::protobuf::RepeatedPtrField<std::string>& names) {
    if (names.empty()) return absl::InvalidArgumentError("name one object at least");
    for (const std::string& name : names) {
      AFAR_RETURN_IF_ERROR(FindByName(object_names_, "object", name).status());
    }
    for (uint32_t i = 0; i < stored_.instances.size; ++i) {
      const Instance& instance = stored_.instances[i];
      if (instance.Has(Instance::kMoving) &&
          std::ranges::count(names, object_names_[instance.object]) > 0) {
        effect_.instances.push_back(i);
        variation_.moved_instances_.push_back(i);
      }
    }
    if (effect_.instances.empty()) return absl::InvalidArgumentError("they have no triangles");
    return TakeRole(Role::kPose);
  }

  Vec3 MiddleOfObjects() const {
    std::vector<Instance> instances;
    for (const uint32_t i : effect_.instances) instances.push_back(stored_.instances[i]);
    MeshView objects = stored_;
    objects.instances = SpanOf(instances);
    return WorldBounds(objects).Center();
  }

  absl::Status Turn(const v1::ObjectRotationParameter& recipe) {
    AFAR_RETURN_IF_ERROR(TakeObjects(recipe.objects()));
    const Vec3 center = recipe.has_center()
                            ? ToSingle(FromMessage(recipe.center()) - FromMessage(info_.origin()))
                            : MiddleOfObjects();
    const Vec3 axis =
        recipe.has_axis() ? ToSingle(UnitOf(FromMessage(recipe.axis()))) : Vec3{0, 1, 0};
    effect_.motion = [center, axis](double degrees) {
      return Transform::Translation(center) *
             Transform::Rotation(axis, Radians(static_cast<float>(std::fmod(degrees, 360)))) *
             Transform::Translation(-center);
    };
    return absl::OkStatus();
  }

  absl::Status Shift(const v1::ObjectTranslationParameter& recipe) {
    effect_.motion = [path = PathAlong(axis_, recipe.offsets(), {0, 0, 0})](double value) {
      return Transform::Translation(path(value));
    };
    return TakeObjects(recipe.objects());
  }

  const v1::SceneInfo& info_;
  const MeshView& stored_;
  const std::vector<std::string_view>& object_names_;
  Variation& variation_;
  ParameterAxis& axis_;
  Effect& effect_;
};

MeshView VariedPose::View(const MeshView& stored) const {
  MeshView scene = pose.View(stored);
  if (!materials.empty()) scene.materials = SpanOf(materials);
  return scene;
}

absl::StatusOr<Variation> Variation::Create(const v1::Recipe& recipe, const v1::SceneInfo& info,
                                            const MeshView& stored,
                                            const std::vector<std::string_view>& object_names) {
  if (info.parameters_size() != recipe.parameters_size() ||
      std::cmp_not_equal(info.lamp_names_size(), stored.lamps.size) ||
      std::cmp_not_equal(info.material_names_size(), stored.materials.size)) {
    return absl::DataLossError("the parameters, lamps or materials differ from the manifest's");
  }
  Variation variation;
  for (int i = 0; i < recipe.parameters_size(); ++i) {
    variation.space_.axes.push_back(ParameterAxis::Of(info.parameters(i)));
    variation.effects_.emplace_back();
    const absl::Status bound =
        Binder(info, stored, object_names, variation).Bind(recipe.parameters(i));
    if (!bound.ok()) {
      return absl::InvalidArgumentError(absl::StrCat(ParameterPath(i), ".", bound.message()));
    }
  }
  SortOnce(variation.moved_instances_);
  SortOnce(variation.moved_lamps_);
  return variation;
}

float Variation::SunPlace(const ParameterValues& values) const {
  const std::optional<uint32_t> sun = space_.Find(Role::kSun);
  return sun ? static_cast<float>(space_.axes[*sun].ShareOf(values[*sun])) : kNoon;
}

Daylight Variation::DaylightAt(const Sky& sky, const ParameterValues& values, bool default_lights,
                               const SunShift& shift) const {
  Daylight light = sky.At(SunPlace(values), default_lights, shift);
  for (size_t i = 0; i < effects_.size(); ++i) {
    if (effects_[i].on_daylight) effects_[i].on_daylight(values[i], light);
  }
  return light;
}

std::optional<ParameterValues> Variation::SceneValues(const ParameterValues& values) const {
  std::optional<ParameterValues> used;
  for (size_t i = 0; i < effects_.size(); ++i) {
    if (!effects_[i].on_lamps && !effects_[i].on_materials && !effects_[i].motion) continue;
    if (!used) used.emplace();
    (*used)[i] = values[i];
  }
  return used;
}

void Variation::Set(const MeshView& stored, const RigView& rig, const Moment& moment,
                    const ParameterValues& values, bool still_objects, VariedPose& varied) const {
  std::vector<Instance>& instances = varied.pose.instances;
  // Posing does not place a skinned instance anew.
  if (!instances.empty()) {
    for (const uint32_t i : moved_instances_) instances[i] = stored.instances[i];
  }
  varied.pose.Set(stored, rig, moment);
  varied.materials.clear();
  for (size_t i = 0; i < effects_.size(); ++i) {
    const Effect& effect = effects_[i];
    if (effect.on_lamps) effect.on_lamps(values[i], varied.pose.lamps);
    if (still_objects) continue;
    if (effect.on_materials) {
      if (varied.materials.empty()) {
        varied.materials.assign(stored.materials.begin(), stored.materials.end());
      }
      effect.on_materials(values[i], varied.materials);
    }
    if (!effect.motion) continue;
    const Transform motion = effect.motion(values[i]);
    for (const uint32_t number : effect.instances) {
      Instance& instance = instances[number];
      const Transform moved = motion * instance.world_from_object;
      if (!IsSoundPlacement(moved, stored.MeshOf(instance).bounds)) continue;
      instance.world_from_object = moved;
      instance.flags &= ~Instance::kInWorldSpace;
    }
  }
}

}  // namespace afar
