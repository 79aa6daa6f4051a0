#pragma once

#include <embree3/rtcore.h>

#include <memory>

#include "renderer/frame/camera.h"
#include "renderer/scene/mesh.h"

namespace afar {

// The least that finding a picture's triangles by rays can cost: Embree's widest native packets, in
// its best hierarchy, with no filter and no result kept.
class EmbreeFloor {
 public:
  explicit EmbreeFloor(const MeshView& mesh);

  void Trace(const Camera& camera, const PixelGrid& grid) const;

 private:
  const std::shared_ptr<RTCDeviceTy> device_;
  const std::shared_ptr<RTCSceneTy> scene_;
};

}  // namespace afar
