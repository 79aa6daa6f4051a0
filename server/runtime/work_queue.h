#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/status.h>
#include <absl/synchronization/mutex.h>

#include <deque>
#include <functional>
#include <memory>
#include <thread>
#include <vector>

namespace afar {

// Threads that share their time evenly among callers. A caller posts one small task at a time, and
// the one who has had the least time goes next (start-time fair queueing). So a viewer whose frames
// cost ten times as much gets a tenth as many, and slows the others no more than they slow it.
class WorkQueue {
 public:
  enum class Priority {
    kNormal,
    kBackground,  // Its threads and its parallel loops give way to all other work.
  };

  // One caller's account with one queue.
  class Share {
    friend class WorkQueue;
    double seconds_ = 0;
  };

  // `name` shows in debuggers and profilers: at most 15 characters.
  WorkQueue(const char* name, unsigned threads, Priority priority = Priority::kNormal);

  // Runs the tasks that are left, and those that they post.
  ~WorkQueue();

  // Never waits for a task. Any thread may call it. Tasks with no share run in order.
  void Post(std::function<void()> task, std::shared_ptr<Share> share = nullptr);

  // Summed over the threads.
  double busy_seconds() const;

 private:
  struct Task {
    std::function<void()> run;
    std::shared_ptr<Share> share;
  };

  void Work(Priority priority);
  bool HasNews() const ABSL_SHARED_LOCKS_REQUIRED(mutex_) { return !tasks_.empty() || closing_; }

  mutable absl::Mutex mutex_;
  std::deque<Task> tasks_ ABSL_GUARDED_BY(mutex_);
  // The account of the last task to start. A caller who has rested starts from here, and so cannot
  // save time up.
  double floor_seconds_ ABSL_GUARDED_BY(mutex_) = 0;
  double busy_seconds_ ABSL_GUARDED_BY(mutex_) = 0;
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;
  std::vector<std::thread> threads_;
};

// Turns an exception into a status, so that running out of memory ends one call and not the server.
absl::Status WithoutExceptions(absl::FunctionRef<absl::Status()> work);

}  // namespace afar
