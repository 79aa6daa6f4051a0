#pragma once

#include <cstdint>
#include <vector>

namespace afar {

struct Percentiles {
  double p50 = 0;
  double p90 = 0;
  double p99 = 0;
  double max = 0;
};

// Any number of times in a few kilobytes. A percentile is the nearest rank's, at most 1% too high
// (or 0.01 ms); the maximum is exact.
class LatencyHistogram {
 public:
  void Add(double milliseconds);

  // All zero if it is empty.
  Percentiles Summary() const;

 private:
  double Percentile(uint64_t percent) const;

  std::vector<uint64_t> counts_;  // Each bucket ends 1% above the one before it.
  uint64_t total_ = 0;
  double max_ = 0;
};

}  // namespace afar
