#pragma once

#include <memory>
#include <vector>

#include "renderer/device/device.h"
#include "renderer/device/stopwatch.h"

namespace afar {

struct StageTime {
  const char* stage;  // A string literal.
  float milliseconds;
};

// Adds up the time of each stage of a frame. A GPU runs on from one stage to the next meanwhile.
class StageTimer {
 public:
  explicit StageTimer(Device& device) : device_(device), stopwatch_(device.MakeStopwatch()) {}

  // Ends the stage before, if there is one.
  absl::Status Begin(const char* stage);

  // Ends the last stage, waits for the device, and adds the stages to times().
  absl::Status Stop();

  // In the order of their first use.
  const std::vector<StageTime>& times() const { return times_; }

  void Clear();

 private:
  Device& device_;
  const std::unique_ptr<Stopwatch> stopwatch_;
  std::vector<const char*> laps_;  // Begun since the last Stop().
  std::vector<StageTime> times_;
};

}  // namespace afar
