#pragma once

#include <algorithm>
#include <map>

#include "common/status.h"
#include "tests/support/wrapped_device.h"

namespace afar {

// The CPU, counting what one thread asks of it.
class MeteredDevice final : public WrappedDevice {
 public:
  absl::StatusOr<void*> Allocate(size_t bytes) override {
    AFAR_ASSIGN_OR_RETURN(void* memory, WrappedDevice::Allocate(bytes));
    ++allocations;
    total += bytes;
    held += sizes_[memory] = bytes;
    peak = std::max(peak, held);
    return memory;
  }
  void Free(void* memory) override {
    held -= sizes_.extract(memory).mapped();
    WrappedDevice::Free(memory);
  }
  absl::Status CopyToDevice(void* to, const void* from, size_t bytes) override {
    ++waits;
    return WrappedDevice::CopyToDevice(to, from, bytes);
  }
  absl::Status CopyToHost(void* to, const void* from, size_t bytes) override {
    ++waits;
    return WrappedDevice::CopyToHost(to, from, bytes);
  }
  absl::Status Run(const KernelCode& code, const void* kernel, uint32_t count) override {
    ++launches;
    return WrappedDevice::Run(code, kernel, count);
  }
  absl::Status Finish() override {
    ++waits;
    return WrappedDevice::Finish();
  }

  // In bytes.
  uint64_t total = 0;
  uint64_t held = 0;
  uint64_t peak = 0;

  int allocations = 0;
  int launches = 0;
  int waits = 0;  // Calls at which a GPU would stop for the host.

 private:
  std::map<void*, size_t> sizes_;
};

}  // namespace afar
