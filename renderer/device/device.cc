#include "renderer/device/device.h"

#include <chrono>
#include <vector>

#include "renderer/device/stopwatch.h"

namespace afar {
namespace {

class HostStopwatch final : public Stopwatch {
 public:
  absl::Status Mark(size_t number) override {
    if (number == marks_.size()) marks_.emplace_back();
    marks_[number] = std::chrono::steady_clock::now();
    return absl::OkStatus();
  }

  absl::StatusOr<float> Lap(size_t number) const override {
    return std::chrono::duration<float, std::milli>(marks_[number + 1] - marks_[number]).count();
  }

 private:
  std::vector<std::chrono::steady_clock::time_point> marks_;
};

}  // namespace

std::unique_ptr<Stopwatch> Device::MakeStopwatch() { return std::make_unique<HostStopwatch>(); }

}  // namespace afar
