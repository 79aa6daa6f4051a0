#pragma once

#include "renderer/soft_shadows/shadow_buffer.h"

namespace afar {

// Paints each pixel's count of samples or of reads over the picture: red where it is worst, then
// green, then blue.
struct ShadowShowKernel {
  const ShadowBufferBlock* samples;
  const ValueBlock<float>* reads;  // If set, these are shown.
  const VisibilityBlock* visibility;
  ColorBlock* radiance;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    F badness;  // From -1 to 1.
    if (reads != nullptr) {
      const F beyond_filter = LoadValue<F>(reads, first) - 18.0f;
      badness = beyond_filter * Select(beyond_filter > 0.0f, F(1.0f / 32), F(1.0f / 16));
    } else {
      badness = 1.0f - 0.25f * FastLog2(LoadPixels<F>(samples, &ShadowBufferBlock::count, first));
    }
    const Vec3Of<F> color = {Saturate(badness), Saturate(1.0f - Abs(badness)), Saturate(-badness)};
    const MaskOf<F> is_surface = LoadPixels<F>(visibility, &VisibilityBlock::depth, first) > 0.0f;
    StoreColor(Select(is_surface, color, Uniform3(F(0.0f))), radiance, first);
  }
};

}  // namespace afar
