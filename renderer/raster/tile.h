#pragma once

#include "renderer/frame/blocks.h"
#include "renderer/raster/cluster.h"

namespace afar {

struct DrawnInstance;

// In pixels. Within a tile coordinates are small, which keeps single precision exact enough.
inline constexpr uint32_t kTileSide = 64;
inline constexpr PixelGrid kTilePixelGrid = {kTileSide, kTileSide};
inline constexpr uint32_t kTileBlocks = kTileSide * kTileSide / kBlockPixels;

// Inclusive.
struct PixelBox {
  uint32_t left, right, top, bottom;
};

// The tiles that a grid touches. They start at multiples of kTileSide in the whole picture, so that
// a pixel is computed alike in every grid.
struct TileGrid {
  explicit TileGrid(const PixelGrid& grid)
      : pixels{grid.left, grid.left + grid.BlockColumns() * kBlockSide - 1, grid.top,
               grid.top + grid.BlockRows() * kBlockSide - 1} {}

  uint32_t Columns() const { return pixels.right / kTileSide - pixels.left / kTileSide + 1; }
  uint32_t Count() const {
    return Columns() * (pixels.bottom / kTileSide - pixels.top / kTileSide + 1);
  }
  // For a column and a row of the whole picture's tiles.
  uint32_t IndexOf(uint32_t column, uint32_t row) const {
    return (row - pixels.top / kTileSide) * Columns() + column - pixels.left / kTileSide;
  }
  // A tile's top left pixel.
  Vec2Of<uint32_t> Corner(uint32_t index) const {
    return {(pixels.left / kTileSide + index % Columns()) * kTileSide,
            (pixels.top / kTileSide + index / Columns()) * kTileSide};
  }

  PixelBox pixels;
};

// A tile while it is drawn. `depth` holds the nearness: see instance_view.h.
struct Tile {
  VisibilityBlock blocks[kTileBlocks];
};

struct SeenCluster {
  const DrawnInstance* instance;
  const Cluster* cluster;
  PixelBox box;
  float nearness;  // None of its points is nearer.
};

// Tile t may show the `clusters` that `entries` name from starts[t] to starts[t + 1].
struct BinsView {
  const SeenCluster* clusters;
  const uint32_t* starts;
  const uint32_t* entries;
};

}  // namespace afar
