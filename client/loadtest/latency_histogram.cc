#include "client/loadtest/latency_histogram.h"

#include <algorithm>
#include <cmath>

namespace afar {
namespace {

constexpr double kFirstEnd = 0.01;  // In milliseconds.
constexpr double kGrowth = 1.01;

}  // namespace

void LatencyHistogram::Add(double milliseconds) {
  const auto bucket = static_cast<size_t>(
      std::ceil(std::log(std::max(milliseconds, kFirstEnd) / kFirstEnd) / std::log(kGrowth)));
  if (bucket >= counts_.size()) counts_.resize(bucket + 1);
  ++counts_[bucket];
  ++total_;
  max_ = std::max(max_, milliseconds);
}

double LatencyHistogram::Percentile(uint64_t percent) const {
  const uint64_t rank = (total_ * percent + 99) / 100;
  uint64_t seen = 0;
  for (size_t bucket = 0; bucket < counts_.size(); ++bucket) {
    seen += counts_[bucket];
    if (seen >= rank) return std::min(max_, kFirstEnd * std::pow(kGrowth, bucket));
  }
  return max_;
}

Percentiles LatencyHistogram::Summary() const {
  return {Percentile(50), Percentile(90), Percentile(99), max_};
}

}  // namespace afar
