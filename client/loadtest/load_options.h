#pragma once

#include <absl/status/status.h>

#include <cstdint>
#include <string>
#include <vector>

#include "afar/v1/stream.pb.h"
#include "client/client_options.h"

namespace afar {

// What a load test does. Times are in seconds.
struct LoadOptions {
  std::string address;
  ClientOptions client;

  std::string scene;
  v1::Codec codec = v1::CODEC_H264;
  uint64_t bitrate = 0;  // Bits per second for each viewer; 0 lets the server choose.
  uint32_t fps = 30;     // Views that each viewer sends a second.

  // Viewers circle this view's target. What it leaves out is the scene's default.
  v1::View view;
  // Unless this is empty: then they go through it again and again, each from another entry.
  std::vector<v1::View> path;

  uint32_t viewers = 1;
  // The mean time that one of `viewers` stays, before a new one takes its seat. 0 is for ever.
  double churn = 0;
  // Further viewers, who wait `slow_delay` after each frame before they acknowledge it.
  uint32_t slow_readers = 0;
  double slow_delay = 0.5;
  // Further viewers, who send one view, and then only acknowledgements and heartbeats.
  uint32_t idle_viewers = 0;

  // Viewers join evenly over `ramp`. Then the test measures for `seconds`.
  double ramp = 0;
  double seconds = 10;
  // If above 0, the report also has figures for each such stretch of time, the ramp included.
  double interval = 0;
};

// Refuses values out of range, by their flags' names.
absl::Status CheckLoadOptions(const LoadOptions& options);

}  // namespace afar
