#pragma once

#include "afar/v1/view.pb.h"
#include "renderer/frame/pass.h"

namespace afar {

// Whether the sun's shadows would show in the frame.
inline bool ShowsSunShadows(const Frame& frame) {
  return frame.view.settings().shadow().enabled() &&
         (frame.view.aov() == v1::AOV_SHADOW || MaxComponent(frame.daylight.sun_irradiance) > 0);
}

}  // namespace afar
