#pragma once

#include "renderer/shadow/build_kernels.h"
#include "renderer/shadow/stack.h"

namespace afar {

// A cell's depth intervals in one layer.
struct CellLayer {
  Vec2 slope;
  const SlabGroup* drawn;  // In Morton order. If null, they follow from `first`.
  Slab first;              // That of the first texel.

  AFAR_HD Slab At(uint32_t texel) const {
    if (drawn != nullptr) return GatherSlabs<float>(drawn, texel, nullptr);
    const float rise = first.slope_x * ToFloat(MortonColumn(texel)) +
                       first.slope_y * ToFloat(MortonColumn(texel >> 1));
    return {first.low + rise, first.high + rise, first.slope_x, first.slope_y};
  }
};

struct CellIntervals {
  uint32_t x;
  uint32_t y;
  uint32_t layer_count;  // The rest are placeholders, which any plane serves.
  CellLayer layers[kCellLayers];
};

// Finds the texels of a cell that a plane serves. An item is a layer, in kMaxLanes lanes; only the
// first group of lanes works, and takes all the layer's texels.
struct StackFitKernel {
  const StackFrame* frame;
  const CellIntervals* cell;
  StackPlane plane;
  uint64_t* served;  // For each layer, a bit for each texel.

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    using U = UintOf<F>;
    if (first % kMaxLanes != 0) return;
    const CellLayer layer = cell->layers[first / kMaxLanes];
    uint64_t bits = 0;
#ifndef __CUDACC__
#pragma GCC unroll 4
#endif
    for (uint32_t texel = 0; texel < kCellLayerTexels; texel += kLaneCount<F>) {
      const U index = LaneIndex<F>() + texel;
      const F x = ToFloat(MortonColumn(index));
      const F y = ToFloat(MortonColumn(index >> 1U));
      const F depth =
          DepthOnPlane<F>(*frame, layer.slope, x + ToFloat(cell->x), y + ToFloat(cell->y),
                          plane.depth, plane.slope_x, plane.slope_y);
      F low;
      F high;
      if (layer.drawn != nullptr) {
        low = Load<F>(layer.drawn[texel / kMaxLanes].low + texel % kMaxLanes);
        high = Load<F>(layer.drawn[texel / kMaxLanes].high + texel % kMaxLanes);
      } else {
        const F rise = layer.first.slope_x * x + layer.first.slope_y * y;
        low = layer.first.low + rise;
        high = layer.first.high + rise;
      }
      bits |= uint64_t{LaneBits(depth >= low && depth <= high)} << texel;
    }
    served[first / kMaxLanes] = bits;
  }
};

}  // namespace afar
