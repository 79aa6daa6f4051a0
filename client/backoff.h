#pragma once

#include <absl/time/time.h>

#include <algorithm>
#include <cstdint>
#include <random>

namespace afar {

// The waits between attempts. Each is drawn evenly from the upper half of a limit, so that viewers
// who lost one server do not all return at once. The limit doubles from `first` up to `most`.
class Backoff {
 public:
  Backoff(absl::Duration first, absl::Duration most, uint32_t seed)
      : first_(std::min(first, most)), most_(most), limit_(first_), random_(seed) {}

  absl::Duration Next() {
    const absl::Duration wait = limit_ * std::uniform_real_distribution(0.5, 1.0)(random_);
    limit_ = std::min(2 * limit_, most_);
    return wait;
  }

  void Reset() { limit_ = first_; }

 private:
  absl::Duration first_;
  absl::Duration most_;
  absl::Duration limit_;
  std::mt19937 random_;
};

}  // namespace afar
