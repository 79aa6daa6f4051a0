#pragma once

#include <optional>

namespace afar {

// If CompileInChild() started this process, does its work and returns the exit status. Call it
// first in main(), before any thread is started.
std::optional<int> RunWorkerIfAsked(int argc, const char* const* argv);

}  // namespace afar
