#pragma once

#include <absl/time/time.h>

#include <algorithm>
#include <chrono>

// Time that does not jump when the system's clock is set. Internal to the client.

namespace afar {

using SteadyTime = std::chrono::steady_clock::time_point;

inline SteadyTime SteadyNow() { return std::chrono::steady_clock::now(); }

// An infinite wait becomes ten years, which the clock can hold.
inline SteadyTime After(SteadyTime start, absl::Duration wait) {
  constexpr absl::Duration kLongest = absl::Hours(10 * 365 * 24);
  return start + absl::ToChronoNanoseconds(std::clamp(wait, absl::ZeroDuration(), kLongest));
}

}  // namespace afar
