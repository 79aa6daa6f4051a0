#pragma once

#include <absl/functional/function_ref.h>

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

namespace afar {

// Gives a time limit to the reads and writes of gRPC's synchronous API, which have none.
class StallGuard {
 public:
  // `interrupt` must make the wait end. It is called once at most, from another thread.
  StallGuard(std::chrono::milliseconds limit, std::function<void()> interrupt);
  ~StallGuard();

  // Returns what `wait` does. One thread at a time may call it.
  bool Run(absl::FunctionRef<bool()> wait);

  bool HasInterrupted() const;

 private:
  using Clock = std::chrono::steady_clock;

  void SetDeadline(std::optional<Clock::time_point> deadline);
  void Watch();

  const std::chrono::milliseconds limit_;
  const std::function<void()> interrupt_;
  mutable std::mutex mutex_;
  std::condition_variable ending_;
  std::optional<Clock::time_point> deadline_;
  bool has_interrupted_ = false;
  bool is_ending_ = false;
  std::thread thread_;
};

}  // namespace afar
