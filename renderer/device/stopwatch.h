#pragma once

#include <absl/status/statusor.h>

#include <cstddef>

namespace afar {

// Times the work of one thread on a device, without waiting for it. See Device::MakeStopwatch().
class Stopwatch {
 public:
  virtual ~Stopwatch() = default;

  // Sets mark `number` to the moment when all that this thread has launched will be done. A number
  // is at most one above all earlier ones.
  virtual absl::Status Mark(size_t number) = 0;

  // From mark `number` to the next, in milliseconds. Call Device::Finish() first.
  virtual absl::StatusOr<float> Lap(size_t number) const = 0;
};

}  // namespace afar
