#pragma once

#include <absl/synchronization/notification.h>
#include <pthread.h>

#include <chrono>
#include <functional>
#include <thread>

namespace afar {

// Calls a function again and again, on a thread of its own, until it is destroyed.
class Ticker {
 public:
  // `name` shows in debuggers and profilers: at most 15 characters.
  Ticker(const char* name, std::chrono::milliseconds pause, std::function<void()> tick)
      : thread_([this, pause, tick = std::move(tick)] {
          while (!stop_.WaitForNotificationWithTimeout(absl::FromChrono(pause))) tick();
        }) {
    pthread_setname_np(thread_.native_handle(), name);
  }

  ~Ticker() {
    stop_.Notify();
    thread_.join();
  }

 private:
  absl::Notification stop_;
  std::thread thread_;
};

}  // namespace afar
