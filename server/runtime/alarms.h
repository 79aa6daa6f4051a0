#pragma once

#include <absl/synchronization/mutex.h>

#include <chrono>
#include <functional>
#include <map>
#include <thread>

namespace afar {

// Calls functions at given times, on a thread of its own. They must be quick. Those that are still
// to come when it is destroyed are dropped. Thread-safe.
class Alarms {
 public:
  using Clock = std::chrono::steady_clock;

  Alarms();
  ~Alarms();

  void Set(Clock::time_point time, std::function<void()> ring);

 private:
  // Empty once it is closing.
  std::function<void()> WaitForNext();

  absl::Mutex mutex_;
  absl::CondVar changed_;
  std::multimap<Clock::time_point, std::function<void()>> alarms_ ABSL_GUARDED_BY(mutex_);
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace afar
