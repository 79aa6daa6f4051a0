#pragma once

#include <optional>
#include <vector>

#include "renderer/frame/pass.h"

namespace afar {

// Follows a scene's instances from one pose to the next.
class CasterPoses {
 public:
  static uint64_t BytesFor(const MeshView& scene);

  // Any number of times in a frame.
  absl::Status Follow(const Frame& frame);

  // Of all casters, in the frame's pose.
  const Box& bounds() const { return bounds_; }

  // See LightMapView::instance_motion.
  const float* MotionIn(const Frame& frame) const;

 private:
  // How far any point of an instance lies from where it was, in metres.
  float Travel(const MeshView& scene, size_t index) const;

  std::optional<uint64_t> pose_number_;
  Box bounds_;
  std::vector<Instance> instances_;  // These two are empty if none can move.
  std::vector<Vec3> deformed_positions_;
  bool has_moved_ = false;
  std::vector<float> host_motion_;
  DeviceArray<float> motion_;
};

}  // namespace afar
