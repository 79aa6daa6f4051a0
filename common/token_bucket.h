#pragma once

#include <algorithm>
#include <chrono>

namespace afar {

// Allows a steady rate of events, and a burst after a rest. Not thread-safe.
class TokenBucket {
 public:
  using Clock = std::chrono::steady_clock;

  TokenBucket(double per_second, double burst)
      : per_second_(per_second), burst_(burst), left_(burst) {}

  // Returns 0 if the event may happen, and else how long it is until one may.
  std::chrono::milliseconds Take(Clock::time_point now = Clock::now()) {
    const std::chrono::duration<double> rest = now - std::min(last_, now);
    left_ = std::min(burst_, left_ + rest.count() * per_second_);
    last_ = now;
    if (left_ < 1) {
      return std::chrono::ceil<std::chrono::milliseconds>(
          std::chrono::duration<double>((1 - left_) / per_second_));
    }
    left_ -= 1;
    return std::chrono::milliseconds(0);
  }

 private:
  double per_second_;
  double burst_;
  double left_;
  Clock::time_point last_;
};

}  // namespace afar
