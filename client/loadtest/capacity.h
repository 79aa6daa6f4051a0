#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include <vector>

#include "client/loadtest/load_report.h"

namespace afar {

struct CapacityTrial {
  uint32_t viewers = 0;
  bool passed = false;
  LoadReport report;
};

struct CapacityReport {
  uint32_t capacity = 0;  // The most viewers that met the thresholds; 0 if not even one did.
  std::vector<CapacityTrial> trials;
};

// Doubles the viewers from 1, up to `most_viewers`, until a trial misses a threshold, and then
// bisects. `run` is a load test with so many viewers; its error ends the search.
absl::StatusOr<CapacityReport> FindCapacity(
    uint32_t most_viewers, const Thresholds& thresholds,
    absl::FunctionRef<absl::StatusOr<LoadReport>(uint32_t viewers)> run);

}  // namespace afar
