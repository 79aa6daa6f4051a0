#include "server/runtime/alarms.h"

#include <pthread.h>

namespace afar {

Alarms::Alarms()
    : thread_([this] {
        while (const std::function<void()> ring = WaitForNext()) ring();
      }) {
  pthread_setname_np(thread_.native_handle(), "afar-alarms");
}

Alarms::~Alarms() {
  {
    const absl::MutexLock lock(&mutex_);
    closing_ = true;
    changed_.Signal();
  }
  thread_.join();
}

void Alarms::Set(Clock::time_point time, std::function<void()> ring) {
  const absl::MutexLock lock(&mutex_);
  const auto added = alarms_.emplace(time, std::move(ring));
  if (added == alarms_.begin()) changed_.Signal();
}

std::function<void()> Alarms::WaitForNext() {
  const absl::MutexLock lock(&mutex_);
  while (!closing_) {
    const absl::Duration wait = alarms_.empty()
                                    ? absl::InfiniteDuration()
                                    : absl::FromChrono(alarms_.begin()->first - Clock::now());
    if (wait <= absl::ZeroDuration()) return std::move(alarms_.extract(alarms_.begin()).mapped());
    changed_.WaitWithTimeout(&mutex_, wait);
  }
  return nullptr;
}

}  // namespace afar
