#pragma once

#include <memory>
#include <string>

#include "renderer/device/cpu_device.h"

namespace afar {

// The CPU, for a test to override a part of.
class WrappedDevice : public Device {
 public:
  std::string Description() const override { return "wrapped " + cpu_->Description(); }
  bool SharesHostMemory() const override { return true; }
  absl::StatusOr<void*> Allocate(size_t bytes) override { return cpu_->Allocate(bytes); }
  void Free(void* memory) override { cpu_->Free(memory); }
  absl::Status CopyToDevice(void* to, const void* from, size_t bytes) override {
    return cpu_->CopyToDevice(to, from, bytes);
  }
  absl::Status CopyToHost(void* to, const void* from, size_t bytes) override {
    return cpu_->CopyToHost(to, from, bytes);
  }
  absl::Status Run(const KernelCode& code, const void* kernel, uint32_t count) override {
    return cpu_->Run(code, kernel, count);
  }
  absl::Status Finish() override { return cpu_->Finish(); }

 private:
  const std::unique_ptr<Device> cpu_ = MakeCpuDevice();
};

}  // namespace afar
