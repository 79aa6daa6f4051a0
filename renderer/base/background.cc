#include "renderer/base/background.h"

#include <tbb/task_arena.h>

namespace afar {

void RunInBackground(absl::FunctionRef<void()> work) {
  // Each calling thread has an arena of its own, so that it always finds its place there free.
  thread_local tbb::task_arena arena(tbb::task_arena::automatic, 1, tbb::task_arena::priority::low);
  arena.execute(work);
}

}  // namespace afar
