#pragma once

#include <absl/strings/str_cat.h>

#include <vector>

#include "renderer/device/device.h"
#include "renderer/glare/planes.h"
#include "tests/support/status_matchers.h"

namespace afar {

template <class T>
std::vector<T> Fetch(Device& device, const T* values, size_t count) {
  std::vector<T> host(count);
  Must(device.CopyToHost(host.data(), values, count * sizeof(T)));
  return host;
}

// A GlareSpread on the host.
class SpreadReading {
 public:
  SpreadReading(Device& device, const GlareSpread& spread)
      : spread_(spread),
        values_(Fetch(device, spread.planes.values, 3 * size_t{spread.planes.step})) {}

  // From the middle cell. It is 0 beyond the reach.
  double At(int x, int y, int channel) const {
    const auto reach = static_cast<int>(spread_.reach);
    if (std::abs(x) > reach || std::abs(y) > reach) return 0;
    return values_[channel * spread_.planes.step + (y + reach) * spread_.planes.stride + x + reach +
                   GlareSpread::kMargin];
  }

 private:
  GlareSpread spread_;
  std::vector<float> values_;
};

// Puts a measured figure in the test's XML report.
inline double Noted(const std::string& name, double value) {
  testing::Test::RecordProperty(name, absl::StrCat(value));
  return value;
}

}  // namespace afar
