#include "renderer/raster/tile_bins.h"

#include <array>
#include <numeric>

namespace afar {
namespace {

// A picture's bounds are loose if they are this many tiles wide, as those near the eye are.
constexpr uint32_t kLooseTiles = 4;

// Narrows a run of tiles to those between whose planes the box lies.
void Narrow(const ClusterGroup& group, uint32_t lane, InstanceView::Axis axis, uint32_t& first,
            uint32_t& last) {
  if (last - first < kLooseTiles) return;
  const Vec3 center = LoadAxes<float>(group.boxes->center, lane);
  const Vec3 half = LoadAxes<float>(group.boxes->half_extent, lane);
  const auto misses = [&](uint32_t tile) {
    const InstanceView& view = group.instance->view;
    return view.Straddle(center, half, axis, ToFloat(tile * kTileSide) - 1).y < 0 ||
           view.Straddle(center, half, axis, ToFloat((tile + 1) * kTileSide)).x > 0;
  };
  while (first <= last && misses(first)) ++first;
  while (first < last && misses(last)) --last;
}

// The nearer, the smaller.
uint32_t RankOf(float nearness) {
  const uint32_t bits = FloatBits(nearness);
  return nearness < 0 ? bits : 0x7fffffffU - (bits & 0x7fffffffU);
}

}  // namespace

// A radix sort on the upper 22 bits. The order only saves work, and decides exact ties.
void TileBins::SortByNearness() {
  order_.resize(seen_.size());
  entries_.resize(seen_.size());
  std::iota(order_.begin(), order_.end(), 0);
  for (const uint32_t shift : {10, 21}) {
    const auto digit = [&](uint32_t i) { return RankOf(seen_[i].nearness) >> shift & 2047U; };
    std::array<uint32_t, 2049> places = {};
    for (const uint32_t i : order_) ++places[digit(i) + 1];
    std::partial_sum(places.begin(), places.end(), places.begin());
    for (const uint32_t i : order_) entries_[places[digit(i)]++] = i;
    order_.swap(entries_);
  }
}

void TileBins::Fill(const TileGrid& tiles, Span<const ClusterGroup> groups,
                    const GroupPicture* pictures) {
  seen_.clear();
  reaches_.clear();
  for (size_t i = 0; i < groups.size; ++i) {
    const GroupPicture& picture = pictures[i];
    for (uint32_t lane = 0; lane < groups[i].count; ++lane) {
      if (picture.shows[lane] == 0) continue;
      const PixelBox box = {picture.left[lane], picture.right[lane], picture.top[lane],
                            picture.bottom[lane]};
      Reach reach = {box.left / kTileSide, box.right / kTileSide, box.top / kTileSide,
                     box.bottom / kTileSide};
      Narrow(groups[i], lane, InstanceView::kX, reach.left, reach.right);
      if (reach.left > reach.right) continue;
      Narrow(groups[i], lane, InstanceView::kY, reach.top, reach.bottom);
      seen_.push_back({groups[i].instance, groups[i].clusters + lane, box, picture.nearness[lane]});
      reaches_.push_back(reach);
    }
  }
  SortByNearness();

  const auto for_each_entry = [&](auto visit) {
    for (const uint32_t i : order_) {
      const Reach reach = reaches_[i];
      for (uint32_t row = reach.top; row <= reach.bottom; ++row) {
        for (uint32_t column = reach.left; column <= reach.right; ++column) {
          visit(tiles.IndexOf(column, row), i);
        }
      }
    }
  };
  // Each tile's count starts two places on, so that filling leaves its start in its own.
  starts_.assign(tiles.Count() + 2, 0);
  for_each_entry([&](uint32_t tile, uint32_t /*cluster*/) { ++starts_[tile + 2]; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  entries_.resize(starts_.back());
  for_each_entry([&](uint32_t tile, uint32_t cluster) { entries_[starts_[tile + 1]++] = cluster; });
}

}  // namespace afar
