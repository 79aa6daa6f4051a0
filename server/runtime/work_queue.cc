#include "server/runtime/work_queue.h"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>

#include "renderer/base/background.h"

namespace afar {
namespace {

// On a busy core, such a thread gets a quarter of the time.
constexpr int kBackgroundNiceness = 5;

}  // namespace

WorkQueue::WorkQueue(const char* name, unsigned threads, Priority priority) {
  // A worker that a background thread started would inherit its niceness.
  if (priority == Priority::kBackground) StartAllWorkers();
  for (unsigned i = 0; i < threads; ++i) {
    threads_.emplace_back([this, priority] { Work(priority); });
    pthread_setname_np(threads_.back().native_handle(), name);
  }
}

WorkQueue::~WorkQueue() {
  {
    const absl::MutexLock lock(&mutex_);
    closing_ = true;
  }
  for (std::thread& thread : threads_) thread.join();
}

void WorkQueue::Post(std::function<void()> task, std::shared_ptr<Share> share) {
  if (share == nullptr) share = std::make_shared<Share>();
  const absl::MutexLock lock(&mutex_);
  share->seconds_ = std::max(share->seconds_, floor_seconds_);
  tasks_.push_back({std::move(task), std::move(share)});
}

double WorkQueue::busy_seconds() const {
  const absl::MutexLock lock(&mutex_);
  return busy_seconds_;
}

void WorkQueue::Work(Priority priority) {
  // On Linux it changes this thread alone, and being nicer is never refused.
  if (priority == Priority::kBackground) std::ignore = nice(kBackgroundNiceness);
  while (true) {
    Task task;
    {
      const absl::MutexLock lock(&mutex_, absl::Condition(this, &WorkQueue::HasNews));
      if (tasks_.empty()) return;
      const auto next =
          std::ranges::min_element(tasks_, {}, [](const Task& t) { return t.share->seconds_; });
      task = std::move(*next);
      tasks_.erase(next);
      floor_seconds_ = std::max(floor_seconds_, task.share->seconds_);
    }
    const auto started = std::chrono::steady_clock::now();
    priority == Priority::kBackground ? RunInBackground(task.run) : task.run();
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - started;
    task.run = nullptr;  // What it holds may post as it goes.
    const absl::MutexLock lock(&mutex_);
    task.share->seconds_ += time.count();
    busy_seconds_ += time.count();
  }
}

absl::Status WithoutExceptions(absl::FunctionRef<absl::Status()> work) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("the server has run out of memory");
  } catch (const std::exception& error) {
    return absl::InternalError(error.what());
  }
}

}  // namespace afar
