#include "renderer/pipeline/stage_timer.h"

#include <algorithm>
#include <string_view>

#include "common/status.h"

namespace afar {

absl::Status StageTimer::Begin(const char* stage) {
  AFAR_RETURN_IF_ERROR(stopwatch_->Mark(laps_.size()));
  laps_.push_back(stage);
  return absl::OkStatus();
}

absl::Status StageTimer::Stop() {
  AFAR_RETURN_IF_ERROR(stopwatch_->Mark(laps_.size()));
  AFAR_RETURN_IF_ERROR(device_.Finish());
  for (size_t lap = 0; lap < laps_.size(); ++lap) {
    AFAR_ASSIGN_OR_RETURN(const float milliseconds, stopwatch_->Lap(lap));
    auto entry = std::ranges::find(times_, std::string_view(laps_[lap]), &StageTime::stage);
    if (entry == times_.end()) entry = times_.insert(entry, {laps_[lap], 0});
    entry->milliseconds += milliseconds;
  }
  laps_.clear();
  return absl::OkStatus();
}

void StageTimer::Clear() {
  laps_.clear();
  times_.clear();
}

}  // namespace afar
