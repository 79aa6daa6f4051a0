#pragma once

#include "renderer/raster/tile_painter.h"

namespace afar {

// Draws the clusters of each tile's bin, near to far. It is launched with kMaxLanes items for each
// tile, of which the first does the work: the lanes are triangles in one step and pixels in the
// next.
struct TileKernel {
  static constexpr bool kHostOnly = true;
  static constexpr uint32_t kGrain = kMaxLanes;

  MeshView scene;
  PixelGrid grid;
  TileGrid tiles;
  BinsView bins;
  bool has_parallel_rays;
  bool may_reach_back;  // Whether a cluster reaches behind the plane that parallel rays start in.
  Vec3 inverse_w;       // For parallel rays: one over w at a pixel, as factors of x, y and 1.
  RasterBlend blend;
  uint32_t seed;
  const VisibilityBlock* behind;  // Null unless it peels.
  // A draw with too many clusters comes in batches, between which the tiles wait in `unfinished`.
  bool is_first_batch;
  bool is_last_batch;
  Tile* unfinished;
  VisibilityBlock* result;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    if (first % kMaxLanes != 0) return;
    const uint32_t index = first / kMaxLanes;
    const Vec2Of<uint32_t> corner = tiles.Corner(index);
    const PixelBox box = {Max(tiles.pixels.left, corner.x) - corner.x,
                          Min(tiles.pixels.right - corner.x, kTileSide - 1),
                          Max(tiles.pixels.top, corner.y) - corner.y,
                          Min(tiles.pixels.bottom - corner.y, kTileSide - 1)};
    Tile own;
    Tile& tile = unfinished == nullptr ? own : unfinished[index];
    ValueBlock<float> limits[kTileBlocks];
    const bool has_limits = behind != nullptr || may_reach_back;
    if (is_first_batch) Clear<F>(box, tile);
    if (has_limits) SetLimits<F>(corner, box, tile, limits);

    TilePainter<F> painter({scene, blend, seed, corner, box, has_limits ? limits : nullptr}, tile);
    for (uint32_t entry = bins.starts[index]; entry < bins.starts[index + 1]; ++entry) {
      painter.Draw(bins.clusters[bins.entries[entry]]);
    }
    if (is_last_batch) Write<F>(corner, box, tile);
  }

 private:
  // One surface can give depths that differ in their last digits.
  static constexpr float kJustBehind = 1 + 0x1p-14f;

  AFAR_HD float Nothing() const { return has_parallel_rays ? -kInfinity : 0.0f; }

  // Calls `visit(item in the tile, item in the grid, pixel)` for the lanes within `box`.
  template <class F, class Visit>
  AFAR_HD void ForEachInBox(Vec2Of<uint32_t> corner, const PixelBox& box, Visit visit) const {
    if constexpr (kLaneCount<F> != 1) {
      // The grid's blocks may straddle the tile's, as those of a pick do.
      if ((grid.left | grid.top) % kBlockSide != 0) return ForEachInBox<float>(corner, box, visit);
    }
    constexpr uint32_t kColumns = kLaneCount<F> == 1 ? 1 : kBlockSide;
    for (uint32_t y = box.top; y <= box.bottom; y += kLaneCount<F> / kColumns) {
      for (uint32_t x = box.left; x <= box.right; x += kColumns) {
        const Vec2Of<uint32_t> pixel = {corner.x + x, corner.y + y};
        visit(kTilePixelGrid.Item(x, y), grid.Item(pixel.x - grid.left, pixel.y - grid.top),
              Vec2Of<F>{ToFloat((LaneIndex<F>() & 3U) + pixel.x),
                        ToFloat((LaneIndex<F>() >> 2U) + pixel.y)});
      }
    }
  }

  // Pixels that are not wanted are as near as can be, so that they hide all.
  template <class F>
  AFAR_HD void Clear(const PixelBox& box, Tile& tile) const {
    for (uint32_t item = 0; item < kTileSide * kTileSide; item += kLaneCount<F>) {
      const Vec2Of<UintOf<F>> pixel = kTilePixelGrid.Pixel<F>(item);
      const MaskOf<F> wanted =
          pixel.x - box.left <= box.right - box.left && pixel.y - box.top <= box.bottom - box.top;
      StorePixels(Select(wanted, F(Nothing()), F(kInfinity)), tile.blocks, &VisibilityBlock::depth,
                  item);
      StorePixels(UintOf<F>(0U), tile.blocks, &VisibilityBlock::instance, item);
      StorePixels(UintOf<F>(0U), tile.blocks, &VisibilityBlock::primitive, item);
    }
  }

  template <class F>
  AFAR_HD F InverseW(const Vec2Of<F>& pixel) const {
    return pixel.x * inverse_w.x + pixel.y * inverse_w.y + inverse_w.z;
  }

  template <class F>
  AFAR_HD void SetLimits(Vec2Of<uint32_t> corner, const PixelBox& box, Tile& tile,
                         ValueBlock<float>* limits) const {
    for (uint32_t item = 0; item < kTileSide * kTileSide; item += kLaneCount<F>) {
      StoreValue(F(0.0f), limits, item);
    }
    if (behind != nullptr) Peel<F>(corner, box, tile, limits);
  }

  template <class F>
  AFAR_HD void Peel(Vec2Of<uint32_t> corner, const PixelBox& box, Tile& tile,
                    ValueBlock<float>* limits) const {
    const auto peel = [&]<class L>(uint32_t own, uint32_t item,
                                   const Vec2Of<L>& pixel) AFAR_INLINE_LAMBDA {
      const L depth = LoadPixels<L>(behind, &VisibilityBlock::depth, item) * kJustBehind;
      StoreValue(has_parallel_rays ? -depth * InverseW(pixel) : 1.0f / depth, limits, own);
      const L nearness = LoadPixels<L>(tile.blocks, &VisibilityBlock::depth, own);
      StorePixels(Select(depth > 0.0f, nearness, L(kInfinity)), tile.blocks,
                  &VisibilityBlock::depth, own);
    };
    ForEachInBox<F>(corner, box, peel);
  }

  template <class F>
  AFAR_HD void Write(Vec2Of<uint32_t> corner, const PixelBox& box, const Tile& tile) const {
    const auto write = [&]<class L>(uint32_t own, uint32_t item,
                                    const Vec2Of<L>& pixel) AFAR_INLINE_LAMBDA {
      const L nearness = LoadPixels<L>(tile.blocks, &VisibilityBlock::depth, own);
      const L depth = has_parallel_rays ? -nearness / InverseW(pixel) : 1.0f / nearness;
      StorePixels(Select(depth > 0.0f && depth < kInfinity, depth, L(0.0f)), result,
                  &VisibilityBlock::depth, item);
      for (const auto field : {&VisibilityBlock::instance, &VisibilityBlock::primitive}) {
        StorePixels(LoadPixels<L>(tile.blocks, field, own), result, field, item);
      }
    };
    ForEachInBox<F>(corner, box, write);
  }
};

}  // namespace afar
