#include "client/loadtest/capacity.h"

#include <algorithm>

#include "common/status.h"

namespace afar {

absl::StatusOr<CapacityReport> FindCapacity(
    uint32_t most_viewers, const Thresholds& thresholds,
    absl::FunctionRef<absl::StatusOr<LoadReport>(uint32_t viewers)> run) {
  CapacityReport search;
  uint32_t highest_open = most_viewers;  // Any more are known to fail, or are not asked for.
  while (search.capacity < highest_open) {
    const uint32_t left = highest_open - search.capacity;
    const bool doubling = highest_open == most_viewers;
    const uint32_t viewers =
        search.capacity + (doubling ? std::clamp(search.capacity, 1U, left) : left - left / 2);
    AFAR_ASSIGN_OR_RETURN(LoadReport report, run(viewers));
    const bool passed = MissedThresholds(report, thresholds).empty();
    search.trials.push_back({viewers, passed, std::move(report)});
    if (passed) {
      search.capacity = viewers;
    } else {
      highest_open = viewers - 1;
    }
  }
  return search;
}

}  // namespace afar
