#pragma once

#include <absl/functional/function_ref.h>

#include "renderer/device/device.h"

namespace afar {

// Runs `body(begin, end)` on pieces of [0, count), as the device would run a kernel's entry. So a
// library gets what a kernel gets: the CPU's threads, the strict device's memory, or the right GPU.
// `on_gpu` says whether the device chose the entry for CUDA, which only queues work.
inline absl::Status CallAsKernel(
    Device& device, uint32_t count, uint32_t grain,
    absl::FunctionRef<void(bool on_gpu, uint32_t begin, uint32_t end)> body) {
  using Body = decltype(body);
  const KernelEntry cpu = [](const void* call, uint32_t begin, uint32_t end) {
    (*static_cast<const Body*>(call))(false, begin, end);
  };
  const KernelEntry gpu = [](const void* call, uint32_t begin, uint32_t end) {
    (*static_cast<const Body*>(call))(true, begin, end);
  };
  return device.Run({cpu, cpu, cpu, gpu, grain}, &body, count);
}

}  // namespace afar
