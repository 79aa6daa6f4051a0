#pragma once

#include "renderer/light_map/light_map_view.h"
#include "renderer/temporal/reprojection.h"

namespace afar {

// What each pixel has learnt of the sun.
struct alignas(64) HardShadowBlock {
  float lit[kBlockPixels];  // From 0 to 1.
  // The mean's sum of weights, or the last test's weight in the other blends. It is 0 for a pixel
  // that knows nothing.
  float weight[kBlockPixels];
  uint32_t caster[kBlockPixels];  // The instance that last shadowed it, while that still shows.
};
inline constexpr BufferName<HardShadowBlock> kHardShadows = {"hard shadows"};
inline constexpr BufferName<HardShadowBlock> kPreviousHardShadows = {"previous hard shadows"};

// The same, in lanes.
template <class F>
struct HardShadowState {
  F lit = 0.0f;
  F weight = 0.0f;
  UintOf<F> caster = LightMapView::kNoCaster;

  // From the last frame's pixels around the surface's place. Of their casters it takes the one that
  // moves most.
  AFAR_HD static HardShadowState Read(const HistoryTaps<F>& taps, const HardShadowBlock* previous,
                                      const LightMapView& map, bool with_casters) {
    HardShadowState state;
    if (!Any(taps.found)) return state;
    F sum = 0.0f;
    F fastest = -1.0f;
    for (int i = 0; i < (taps.is_in_place ? 1 : 4); ++i) {
      const F weight = taps.Tap(previous, &HardShadowBlock::weight, i);
      const F share = Select(weight > 0.0f, taps.weights[i], F(0.0f));
      sum = sum + share;
      state.lit = state.lit + share * taps.Tap(previous, &HardShadowBlock::lit, i);
      state.weight = state.weight + share * weight;
      if (!with_casters) continue;
      const UintOf<F> caster = Select(share > 0.0f, taps.Tap(previous, &HardShadowBlock::caster, i),
                                      UintOf<F>(LightMapView::kNoCaster));
      const F motion = map.MotionOf<F>(caster);
      const MaskOf<F> is_faster = caster != LightMapView::kNoCaster && motion > fastest;
      state.caster = Select(is_faster, caster, state.caster);
      fastest = Select(is_faster, motion, fastest);
    }
    // A division keeps full light at exactly 1.
    sum = Max(sum, F(1e-30f));
    state.lit = state.lit / sum;
    state.weight = state.weight / sum;
    return state;
  }

  AFAR_HD void Write(HardShadowBlock* blocks, uint32_t first) const {
    StorePixels(lit, blocks, &HardShadowBlock::lit, first);
    StorePixels(weight, blocks, &HardShadowBlock::weight, first);
    StorePixels(caster, blocks, &HardShadowBlock::caster, first);
  }
};

}  // namespace afar
