#pragma once

#include <optional>

#include "renderer/frame/pass.h"
#include "renderer/glare/eye/eye.h"

namespace afar {

// What a viewer's eye remembers: the light that it has adapted to, and turns of the camera. Both
// need time to pass between frames, so a still depends on nothing but its own view.
class GlareObserver {
 public:
  // The eye's pose at rest, given the mean luminance of this frame's picture.
  EyePose See(const Frame& frame, float mean_luminance);

 private:
  std::optional<double> seconds_;
  bool follows_time_ = false;
  float luminance_ = 0;
  Vec3 forward_ = {};
  VitreousBody vitreous_;
};

}  // namespace afar
