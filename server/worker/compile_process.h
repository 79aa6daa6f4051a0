#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <filesystem>
#include <functional>
#include <vector>

#include "afar/v1/recipe.pb.h"
#include "renderer/base/progress.h"

// Compiling in a child process, so that no scene file can crash the server or take its memory.

namespace afar {

struct CompileLimits {
  std::chrono::seconds time = std::chrono::hours(1);
  uint64_t memory_bytes = 0;  // 0 for half of MemoryLimit().
};

struct CompileOrder {
  std::filesystem::path scene;  // If it is a pack, it is checked, and `pack` gets the same bytes.
  v1::Recipe recipe;
  std::filesystem::path pack;
  // If set, nothing outside this folder is read, relative paths in `scene` and `recipe` count from
  // it, and nothing outside the pack's folder is written.
  std::filesystem::path fence;
};

struct CompilerOptions {
  std::filesystem::path program = "/proc/self/exe";  // Its main() calls RunWorkerIfAsked().
  CompileLimits limits;
};

// Blocks. Returns every file that the child read or looked for. `progress` and `cancelled` are
// called on this thread, the latter several times a second. Besides the compiler's own errors, it
// fails with CANCELLED, DEADLINE_EXCEEDED (time), RESOURCE_EXHAUSTED (memory) or INTERNAL (a
// crash).
absl::StatusOr<std::vector<std::filesystem::path>> CompileInChild(
    const CompilerOptions& options, const CompileOrder& order, Progress& progress,
    const std::function<bool()>& cancelled);

}  // namespace afar
