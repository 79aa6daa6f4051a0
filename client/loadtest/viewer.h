#pragma once

#include <absl/status/statusor.h>

#include <atomic>

#include "client/loadtest/load_options.h"
#include "client/loadtest/tally.h"
#include "client/video_stream.h"

namespace afar {

// What the viewers of one load test share.
struct LoadRun {
  const LoadOptions& options;
  Tally& tally;
  std::atomic<SteadyTime> end;  // An interruption brings it forward.
};

// Opens a stream on a connection of its own. Connecting and opening may each take `timeout`.
absl::StatusOr<VideoStream> OpenLoadStream(const LoadOptions& options, absl::Duration timeout);

// Keeps a viewer in the seat until the run ends, replacing any that leaves or fails.
void FillSeat(const Seat& seat, const LoadRun& run);

}  // namespace afar
