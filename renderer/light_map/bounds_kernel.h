#pragma once

#include "renderer/frame/blocks.h"
#include "renderer/frame/camera.h"
#include "renderer/light_map/light_space.h"

namespace afar {

// For each lane, a box: a place divided by its spread, and the depth from the camera.
struct alignas(64) ReceiverBoundsBlock {
  float min[3][kBlockPixels];
  float max[3][kBlockPixels];
};

// Bounds the points that a frame sees. An item is one pixel of each block in a run of blocks.
struct ReceiverBoundsKernel {
  static constexpr uint32_t kGrain = 8 * kBlockPixels;

  LightSpace space;
  Camera camera;
  PixelGrid grid;
  uint32_t blocks_per_run;
  const VisibilityBlock* layers[2];  // The second may be null.
  ReceiverBoundsBlock* bounds;       // One for each run.

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const uint32_t run = first / kBlockPixels;
    const uint32_t lane = first % kBlockPixels;
    const uint32_t end = Min((run + 1) * blocks_per_run, grid.BlockCount());
    Vec3Of<F> low = Uniform3(F(kInfinity));
    Vec3Of<F> high = Uniform3(F(-kInfinity));
    for (const VisibilityBlock* layer : layers) {
      for (uint32_t block = run * blocks_per_run; layer != nullptr && block < end; ++block) {
        const uint32_t pixels = block * kBlockPixels + lane;
        const F depth = LoadPixels<F>(layer, &VisibilityBlock::depth, pixels);
        if (!Any(depth > 0.0f)) continue;
        const Vec2Of<F> place = space.Place(camera.RayAt<F>(grid, pixels).At(depth));
        const Vec2Of<F> warped = place * (1.0f / space.Spread(place));
        const Vec3Of<F> point = {warped.x, warped.y, depth};
        low = Select(depth > 0.0f, Min(point, low), low);
        high = Select(depth > 0.0f, Max(point, high), high);
      }
    }
    for (int axis = 0; axis < 3; ++axis) {
      Store(low[axis], bounds[run].min[axis] + lane);
      Store(high[axis], bounds[run].max[axis] + lane);
    }
  }
};

}  // namespace afar
