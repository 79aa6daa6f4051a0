#pragma once

#include "renderer/frame/blocks.h"

// The one way from a pixel to its surface's place in the last frame, for all that keep history.

namespace afar {

// Motion vectors, for the main layer. Places count from the grid's own top left, and leave out the
// jitter of both frames: a surface at rest under a camera at rest stays on its pixel.
struct alignas(64) MotionBlock {
  float x[kBlockPixels];
  float y[kBlockPixels];
  // Bits 0 to 3 are for the pixels around that place, row by row: set for those that showed the
  // same surface. kOnScreen is set if the place was in the picture, hidden or not.
  uint32_t flags[kBlockPixels];

  static constexpr uint32_t kOnScreen = 16;
};
inline constexpr BufferName<MotionBlock> kMotion = {"motion"};

// A bilinear look-up in a buffer of the last frame. Every item is valid, whatever its weight.
template <class F>
struct HistoryTaps {
  UintOf<F> items[4];
  F weights[4];      // They add up to 1 where `found`, and are 0 elsewhere.
  MaskOf<F> found;   // If not, the pixel has no history.
  bool is_in_place;  // If so, only the first tap counts, and it is the pixel itself.
  uint32_t first;

  // One tap's value, as stored.
  template <class Block, class T>
  AFAR_HD auto Tap(const Block* blocks, T (Block::*field)[kBlockPixels], int tap) const {
    return is_in_place ? LoadPixels<F>(blocks, field, first)
                       : GatherPixels(blocks, field, items[tap]);
  }

  // 0 where nothing is found. Taps with no weight may hold anything.
  template <class Block>
  AFAR_HD F Blend(const Block* blocks, float (Block::*field)[kBlockPixels]) const {
    const auto weighted = [&](int i) AFAR_INLINE_LAMBDA {
      return Select(weights[i] > 0.0f, Tap(blocks, field, i) * weights[i], F(0.0f));
    };
    return is_in_place ? weighted(0) : (weighted(0) + weighted(1)) + (weighted(2) + weighted(3));
  }
};

// What a kernel needs to read history: see FindReprojection() in motion_pass.h.
struct Reprojection {
  const MotionBlock* motion;  // Null if there is no history.
  PixelGrid grid;
  bool is_in_place;  // Nothing has moved.

  // Among the pixels that showed the same surface, or the sky if this one does.
  template <class F>
  AFAR_HD HistoryTaps<F> SameSurface(uint32_t first) const {
    return Taps<F>(first, /*any_surface=*/false);
  }

  // Among all four, if the place was in the picture.
  template <class F>
  AFAR_HD HistoryTaps<F> AnySurface(uint32_t first) const {
    return Taps<F>(first, /*any_surface=*/true);
  }

  // The item of the top left of the pixels around a place, and so on, kept within the grid.
  template <class F>
  AFAR_HD static void ItemsAround(const PixelGrid& grid, F x, F y, UintOf<F> (&items)[4]) {
    using U = UintOf<F>;
    const auto within = [](F place, uint32_t side) AFAR_INLINE_LAMBDA {
      return ToUint(Clamp(place, 0, ToFloat(side - 1)));
    };
    const U left = grid.Item(within(x, grid.width), U(0U));
    const U right = grid.Item(within(Floor(x) + 1.0f, grid.width), U(0U));
    const U top = grid.Item(U(0U), within(y, grid.height));
    const U bottom = grid.Item(U(0U), within(Floor(y) + 1.0f, grid.height));
    items[0] = top + left;
    items[1] = top + right;
    items[2] = bottom + left;
    items[3] = bottom + right;
  }

 private:
  template <class F>
  AFAR_HD HistoryTaps<F> Taps(uint32_t first, bool any_surface) const {
    using U = UintOf<F>;
    const U own = LaneIndex<F>() + first;
    HistoryTaps<F> taps = {{own, own, own, own}, {0.0f, 0.0f, 0.0f, 0.0f}, false, true, first};
    if (motion == nullptr) return taps;
    U flags = LoadPixels<F>(motion, &MotionBlock::flags, first);
    if (any_surface) flags = Select((flags & MotionBlock::kOnScreen) != 0U, U(15U), U(0U));
    if (is_in_place) {
      taps.found = (flags & 1U) != 0U;
      taps.weights[0] = Select(taps.found, F(1.0f), F(0.0f));
      return taps;
    }
    taps.is_in_place = false;
    const F x = LoadPixels<F>(motion, &MotionBlock::x, first);
    const F y = LoadPixels<F>(motion, &MotionBlock::y, first);
    ItemsAround(grid, x, y, taps.items);
    const F right = x - Floor(x);
    const F down = y - Floor(y);
    const auto kept = [&](uint32_t bit, F weight) AFAR_INLINE_LAMBDA {
      return Select((flags & bit) != 0U, weight, F(0.0f));
    };
    const F weights[4] = {kept(1, (1.0f - right) * (1.0f - down)), kept(2, right * (1.0f - down)),
                          kept(4, (1.0f - right) * down), kept(8, right * down)};
    const F sum = (weights[0] + weights[1]) + (weights[2] + weights[3]);
    // A sliver of one far pixel says too little.
    taps.found = sum > 0.05f;
    const F scale = Select(taps.found, 1.0f / sum, F(0.0f));
    for (int i = 0; i < 4; ++i) taps.weights[i] = weights[i] * scale;
    return taps;
  }
};

}  // namespace afar
