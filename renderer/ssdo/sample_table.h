#pragma once

#include <vector>

#include "renderer/base/lanes.h"

// Interleaved sampling (Ritschel 2009, 4.2.3): each of 4x4 neighbouring points has its own set of
// directions, and the blur gives each point all 16 sets.

namespace afar {

inline constexpr uint32_t kSampleTableSide = 4;

// One direction of the four sets of a row. They repeat, so that lanes can load from any column.
struct SampleTableRow {
  static constexpr uint32_t kLength = kMaxLanes + kSampleTableSide;

  // A point of the unit sphere. Added to a normal, it gives directions as dense as their cosine.
  float x[kLength];
  float y[kLength];
  float z[kLength];
  float jitter[kLength];  // Of the samples along it.
};

// Appends kSampleTableSide rows for each direction. Each set is evenly spread, and so are the sets
// of a frame together, and those of all frames up to `sample`.
void AppendSampleTable(uint32_t directions, uint32_t sample, std::vector<SampleTableRow>& table);

}  // namespace afar
