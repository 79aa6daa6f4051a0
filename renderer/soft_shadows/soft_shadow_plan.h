#pragma once

#include "renderer/frame/pass.h"

namespace afar {

namespace v1 {
class SoftShadowSettings;
}

// What a view's settings ask of each frame.
struct SoftShadowPlan {
  static SoftShadowPlan Of(const v1::SoftShadowSettings& settings, Quality quality);

  bool is_temporal;
  bool is_pcss;
  uint32_t maps;
  uint32_t side;  // In texels.
};

}  // namespace afar
