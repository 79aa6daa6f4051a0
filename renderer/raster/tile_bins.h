#pragma once

#include <vector>

#include "renderer/raster/cull_kernel.h"
#include "renderer/raster/tile.h"

namespace afar {

// Sorts the clusters that show into the tiles that they may cover, near ones first.
class TileBins {
 public:
  // `pictures` has one for each group.
  void Fill(const TileGrid& tiles, Span<const ClusterGroup> groups, const GroupPicture* pictures);

  // It lasts until the next Fill().
  BinsView View() const { return {seen_.data(), starts_.data(), entries_.data()}; }

 private:
  // Of a cluster in `seen_`, in tiles, inclusive.
  struct Reach {
    uint32_t left, right, top, bottom;
  };

  void SortByNearness();

  std::vector<SeenCluster> seen_;
  std::vector<Reach> reaches_;
  std::vector<uint32_t> order_;
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> entries_;
};

}  // namespace afar
