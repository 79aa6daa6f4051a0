#pragma once

#include "renderer/frame/blocks.h"

namespace afar {

// What each pixel has learnt of the sun's disc so far.
struct alignas(64) ShadowBufferBlock {
  // The share of the samples that were blocked. Their sum would not do for a bilinear look-up, in
  // which old pixels would outvote young ones.
  float occlusion[kBlockPixels];
  float count[kBlockPixels];
  // The sum of the blockers' distances from the surface, in metres, and how many there were.
  float blocker_metres[kBlockPixels];
  float blockers[kBlockPixels];
  uint32_t caster[kBlockPixels];  // The movable one that blocked any of them: see MovableCasters.
  uint32_t stale[kBlockPixels];   // 1 if anything has moved since the first of them.
};
inline constexpr BufferName<ShadowBufferBlock> kShadowBuffer = {"soft shadow buffer"};
inline constexpr BufferName<ShadowBufferBlock> kPreviousShadowBuffer = {"previous soft shadows"};

// How many texels and pixels each pixel read in this frame, while a view shows that.
inline constexpr BufferName<ValueBlock<float>> kShadowReads = {"soft shadow reads"};

// The same for the lanes of a kernel.
template <class F>
struct ShadowSamples {
  F occlusion = 0.0f;
  F count = 0.0f;
  F blocker_metres = 0.0f;
  F blockers = 0.0f;
  UintOf<F> caster = 0U;
  UintOf<F> stale = 0U;

  AFAR_HD static ShadowSamples LoadFrom(const ShadowBufferBlock* blocks, uint32_t first) {
    return {LoadPixels<F>(blocks, &ShadowBufferBlock::occlusion, first),
            LoadPixels<F>(blocks, &ShadowBufferBlock::count, first),
            LoadPixels<F>(blocks, &ShadowBufferBlock::blocker_metres, first),
            LoadPixels<F>(blocks, &ShadowBufferBlock::blockers, first),
            LoadPixels<F>(blocks, &ShadowBufferBlock::caster, first),
            LoadPixels<F>(blocks, &ShadowBufferBlock::stale, first)};
  }

  AFAR_HD void StoreTo(ShadowBufferBlock* blocks, uint32_t first) const {
    StorePixels(occlusion, blocks, &ShadowBufferBlock::occlusion, first);
    StorePixels(count, blocks, &ShadowBufferBlock::count, first);
    StorePixels(blocker_metres, blocks, &ShadowBufferBlock::blocker_metres, first);
    StorePixels(blockers, blocks, &ShadowBufferBlock::blockers, first);
    StorePixels(caster, blocks, &ShadowBufferBlock::caster, first);
    StorePixels(stale, blocks, &ShadowBufferBlock::stale, first);
  }

  // Scherzer's equation 4.5.
  AFAR_HD void Add(MaskOf<F> blocked) {
    count = count + 1.0f;
    occlusion = occlusion + (Select(blocked, F(1.0f), F(0.0f)) - occlusion) / count;
  }

  // Equation 4.7.
  AFAR_HD void AddBlocker(MaskOf<F> lanes, F metres) {
    blocker_metres = blocker_metres + Select(lanes, metres, F(0.0f));
    blockers = blockers + Select(lanes, F(1.0f), F(0.0f));
  }

  // 0 if none is known.
  AFAR_HD F MeanBlockerMetres() const { return blocker_metres / Max(blockers, F(1e-6f)); }

  AFAR_HD void Replace(MaskOf<F> lanes, const ShadowSamples& other) {
    occlusion = Select(lanes, other.occlusion, occlusion);
    count = Select(lanes, other.count, count);
    blocker_metres = Select(lanes, other.blocker_metres, blocker_metres);
    blockers = Select(lanes, other.blockers, blockers);
    caster = Select(lanes, other.caster, caster);
    stale = Select(lanes, other.stale, stale);
  }
};

// Equation 4.3: the standard error of a share of `count` independent samples.
template <class F>
AFAR_HD F StandardErrorOfShare(F share, F count) {
  return Sqrt(share * (1.0f - share) / Max(count - 1.0f, F(1.0f)));
}

// The same for Halton points, whose error across an edge falls by a further fourth root of their
// count. One lit and one blocked sample are added, lest a few that agree pass for certainty.
template <class F>
AFAR_HD F ExpectedShadowError(F occlusion, F count) {
  const F padded = count + 2.0f;
  return StandardErrorOfShare((occlusion * count + 1.0f) / padded, padded) / Sqrt(Sqrt(padded));
}

}  // namespace afar
