#pragma once

#include <absl/status/statusor.h>

#include <cassert>
#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>

#include "renderer/base/lanes.h"
#include "renderer/device/kernel.h"

namespace afar {

class Stopwatch;

// Somewhere that kernels run, with its memory. It must outlive its arrays (device_array.h).
//
// Any thread may call it. The calls of one thread take effect in order, but may still be running
// when they return: call Finish() before another thread uses the results.
class Device {
 public:
  virtual ~Device() = default;

  // For people, such as "CPU (AVX2, 8 lanes)".
  virtual std::string Description() const = 0;

  // Whether the host and kernels may use each other's pointers.
  virtual bool SharesHostMemory() const = 0;

  // The memory is aligned to 64 bytes and not initialised. `bytes` is above 0.
  virtual absl::StatusOr<void*> Allocate(size_t bytes) = 0;
  virtual void Free(void* memory) = 0;

  // Both are done with the host's memory when they return.
  virtual absl::Status CopyToDevice(void* to, const void* from, size_t bytes) = 0;
  virtual absl::Status CopyToHost(void* to, const void* from, size_t bytes) = 0;

  // Use Launch(). `count` is above 0.
  virtual absl::Status Run(const KernelCode& code, const void* kernel, uint32_t count) = 0;

  // Waits for all that this thread has launched.
  virtual absl::Status Finish() = 0;

  // By default it reads the host's clock, which suits a device that launches nothing ahead.
  virtual std::unique_ptr<Stopwatch> MakeStopwatch();
};

// Runs items 0 to `count` - 1 of a kernel: see kernel.h.
template <class Kernel>
absl::Status Launch(Device& device, const Kernel& kernel, uint32_t count) {
  static_assert(std::is_trivially_copyable_v<Kernel>);
  assert(!LaneKernel<Kernel> || count % kMaxLanes == 0);
  return count == 0 ? absl::OkStatus() : device.Run(CodeOf<Kernel>(), &kernel, count);
}

}  // namespace afar
