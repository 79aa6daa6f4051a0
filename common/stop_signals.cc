#include "common/stop_signals.h"

#include <semaphore.h>

#include <atomic>
#include <csignal>

namespace afar {
namespace {

std::atomic<int> requested = 0;  // The signal.
sem_t arrived;                   // Unlike a condition variable, it may be used in a signal handler.

void OnSignal(int number) {
  requested = number;
  std::signal(SIGINT, SIG_DFL);
  std::signal(SIGTERM, SIG_DFL);
  sem_post(&arrived);
}

}  // namespace

void CatchStopSignals() {
  sem_init(&arrived, /*pshared=*/0, /*value=*/0);
  struct sigaction action {};
  action.sa_handler = OnSignal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

bool StopRequested() { return requested != 0; }

int WaitForStopSignal() {
  while (!StopRequested()) sem_wait(&arrived);
  return requested;
}

}  // namespace afar
