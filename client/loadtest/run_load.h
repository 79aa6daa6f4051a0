#pragma once

#include <absl/status/statusor.h>

#include <functional>

#include "client/loadtest/load_options.h"
#include "client/loadtest/load_report.h"

namespace afar {

// Each is optional, and is called on the thread of RunLoadTest().
struct LoadHooks {
  // Asked ten times a second. True ends the test early, with the figures so far.
  std::function<bool()> should_stop;
  // Gets each of the report's intervals as it ends.
  std::function<void(const LoadInterval&)> on_interval;
};

// Runs the viewers, each on two threads and a connection of its own, and returns when the time is
// up. First one stream is opened and closed, which loads the scene. If that fails for any cause but
// overload, so does the test; every later fault is counted in the report.
absl::StatusOr<LoadReport> RunLoadTest(const LoadOptions& options, const LoadHooks& hooks = {});

}  // namespace afar
