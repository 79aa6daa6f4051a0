#pragma once

#include <absl/functional/function_ref.h>

namespace afar {

// Runs `work` on this thread. Other threads help with its parallel loops only while no other work
// wants them.
void RunInBackground(absl::FunctionRef<void()> work);

// Starts the threads that parallel loops use, which otherwise start when they are first wanted.
void StartAllWorkers();

}  // namespace afar
