#pragma once

#include <memory>
#include <optional>

#include "renderer/frame/pass.h"
#include "renderer/parameters/variation.h"

namespace afar {

struct SceneParts;

// A shared scene at one viewer's time and parameters. It holds copies of what they change, if any.
class PosedScene {
 public:
  // `scene` must outlive it.
  explicit PosedScene(const SceneParts& scene);
  ~PosedScene();

  // Fills in the frame's meshes, its pose number and, if asked, its rays. They last until the next
  // call with another moment or other parameters; the device's instances and vertices last for one
  // more such call, for motion vectors. With no moment, as for voxels, only lamps change.
  absl::Status Show(const std::optional<Moment>& moment, bool with_rays, Frame& frame);

 private:
  struct Wish {
    std::optional<Moment> moment;
    std::optional<ParameterValues> values;

    bool operator==(const Wish&) const = default;
  };

  absl::Status MoveTo(const Wish& wish);

  const SceneParts& scene_;
  std::optional<Wish> shown_;  // By all below.
  uint64_t number_ = 0;
  VariedPose varied_;
  DeviceArray<Instance> instances_;
  DeviceArray<Vertex> deformed_vertices_;
  DeviceArray<Instance> last_instances_;
  DeviceArray<Vertex> last_deformed_vertices_;
  DeviceArray<Lamp> lamps_;
  DeviceArray<Material> materials_;
  std::unique_ptr<RayScene> rays_;
};

}  // namespace afar
