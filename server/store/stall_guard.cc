#include "server/store/stall_guard.h"

namespace afar {

StallGuard::StallGuard(std::chrono::milliseconds limit, std::function<void()> interrupt)
    : limit_(limit), interrupt_(std::move(interrupt)), thread_([this] { Watch(); }) {}

StallGuard::~StallGuard() {
  {
    const std::lock_guard lock(mutex_);
    is_ending_ = true;
  }
  ending_.notify_one();
  thread_.join();
}

bool StallGuard::Run(absl::FunctionRef<bool()> wait) {
  SetDeadline(Clock::now() + limit_);
  const bool result = wait();
  SetDeadline(std::nullopt);
  return result;
}

bool StallGuard::HasInterrupted() const {
  const std::lock_guard lock(mutex_);
  return has_interrupted_;
}

void StallGuard::SetDeadline(std::optional<Clock::time_point> deadline) {
  const std::lock_guard lock(mutex_);
  deadline_ = deadline;
}

void StallGuard::Watch() {
  std::unique_lock lock(mutex_);
  // A deadline set during a sleep lies beyond its end, so Run() need not wake this thread.
  while (!deadline_.has_value() || Clock::now() < *deadline_) {
    const Clock::time_point until = deadline_.value_or(Clock::now() + limit_);
    if (ending_.wait_until(lock, until, [this] { return is_ending_; })) return;
  }
  has_interrupted_ = true;
  lock.unlock();
  interrupt_();
}

}  // namespace afar
