#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/loadtest/latency_histogram.h"

// What a load test found. docs/load-testing.md defines each figure, by the same name.

namespace afar {

// Of one kind of viewer, over one stretch of time.
struct LoadFigures {
  uint32_t viewers = 0;
  uint64_t frames = 0;
  double mean_viewer_fps = 0;
  double slowest_viewer_fps = 0;
  Percentiles latency_ms;        // Of every view, until a frame of it or of a later one is decoded.
  Percentiles frame_latency_ms;  // Of the views that got a frame of their own.
  double bitrate = 0;            // The mean of one viewer, in bits per second.
  double longest_gap_ms = 0;
  double reduced_frame_share = 0;  // From 0 to 1: the frames that were smaller than their view.
};

struct LoadInterval {
  double end_seconds = 0;  // From the start of the ramp.
  LoadFigures figures;
  uint64_t errors = 0;
  uint64_t reconnects = 0;
};

struct LoadReport {
  // After the ramp. Slow readers and idle viewers have no part in `figures` and `viewer_fps`.
  double seconds = 0;
  LoadFigures figures;
  std::vector<double> viewer_fps;
  LoadFigures slow_readers;
  uint32_t idle_viewers = 0;

  // Of everyone, the ramp included.
  uint64_t streams = 0;  // That were opened, reconnects aside.
  uint64_t reconnects = 0;
  uint64_t errors = 0;
  std::map<std::string, uint64_t> error_messages;
  std::map<std::string, uint32_t> viewers_per_instance;  // At the end.

  std::vector<LoadInterval> intervals;
};

struct Thresholds {
  std::optional<double> min_fps;  // For the slowest viewer.
  std::optional<double> max_p99_ms;
  uint64_t max_errors = 0;
};

// One clause for each threshold that the report misses.
std::vector<std::string> MissedThresholds(const LoadReport& report, const Thresholds& thresholds);

}  // namespace afar
