#include "renderer/base/background.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace afar {

void RunInBackground(absl::FunctionRef<void()> work) {
  // Each calling thread has an arena of its own, so that it always finds its place there free.
  thread_local tbb::task_arena arena(tbb::task_arena::automatic, 1, tbb::task_arena::priority::low);
  arena.execute(work);
}

void StartAllWorkers() {
  const int threads = tbb::this_task_arena::max_concurrency();
  // Workers that are busy elsewhere never come, but then they have started.
  const auto give_up = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
  std::atomic<int> arrived = 0;
  const auto meet = [&](int /*index*/) {
    ++arrived;
    while (arrived < threads && std::chrono::steady_clock::now() < give_up) {
      std::this_thread::yield();
    }
  };
  tbb::parallel_for(0, threads, meet, tbb::simple_partitioner());
}

}  // namespace afar
