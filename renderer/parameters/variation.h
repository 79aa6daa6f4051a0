#pragma once

#include <absl/status/statusor.h>

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "renderer/light/sky.h"
#include "renderer/parameters/parameter_space.h"
#include "renderer/scene/pose.h"

namespace afar {

namespace v1 {
class Recipe;
class SceneInfo;
}  // namespace v1

// The arrays of a MeshView that time and the parameters change, in host memory.
struct VariedPose {
  Pose pose;
  std::vector<Material> materials;  // Empty if no parameter changes any.

  MeshView View(const MeshView& stored) const;
};

// What a scene's parameters do to it, but for the camera: see renderer/view/camera_parameter.h.
// Immutable; any thread may call it.
class Variation {
 public:
  // `recipe` is resolved, and `info` describes its parameters. An error starts with the path of the
  // field that names something which the scene lacks.
  static absl::StatusOr<Variation> Create(const v1::Recipe& recipe, const v1::SceneInfo& info,
                                          const MeshView& stored,
                                          const std::vector<std::string_view>& object_names);

  const ParameterSpace& space() const { return space_; }
  // Both ascending.
  const std::vector<uint32_t>& moved_instances() const { return moved_instances_; }
  const std::vector<uint32_t>& moved_lamps() const { return moved_lamps_; }

  // From 0 to 1 along the sun's path.
  float SunPlace(const ParameterValues& values) const;
  Daylight DaylightAt(const Sky& sky, const ParameterValues& values, bool default_lights,
                      const SunShift& shift = {}) const;

  // The values that Set() depends on, with 0 for the others; nothing if it depends on none.
  std::optional<ParameterValues> SceneValues(const ParameterValues& values) const;
  // With `still_objects`, they stay as stored, as in voxel mode.
  void Set(const MeshView& stored, const RigView& rig, const Moment& moment,
           const ParameterValues& values, bool still_objects, VariedPose& varied) const;

 private:
  class Binder;

  // What one parameter does. At most one function is set.
  struct Effect {
    std::function<void(double value, Daylight&)> on_daylight;
    std::function<void(double value, std::vector<Lamp>&)> on_lamps;
    std::function<void(double value, std::vector<Material>&)> on_materials;
    std::function<Transform(double value)> motion;  // In world space.
    std::vector<uint32_t> instances;                // That the motion moves.
  };

  ParameterSpace space_;
  std::vector<Effect> effects_;  // For each axis.
  std::vector<uint32_t> moved_instances_;
  std::vector<uint32_t> moved_lamps_;
};

}  // namespace afar
