#pragma once

#include <absl/status/status.h>
#include <sys/types.h>

#include <filesystem>

// What a compile child gives up, for good. Call these before it starts a thread: most of it holds
// only for the calling thread and those that it starts.

namespace afar {

// Makes the process die with `parent`'s thread, yield the processor and memory to it, gain no
// privileges and leave no core file. `memory_bytes` is the limit that the parent watches.
absl::Status BecomeSubordinate(pid_t parent, double memory_bytes);

// Whether the kernel has Landlock, and lets this process use it.
bool HasLandlock();

// From now on only the two folders and the system's libraries can be read, only plain files in
// `writable` can be written, and no program can be run. Where the kernel can, it also stops TCP
// and signals to other processes. Needs HasLandlock().
absl::Status ConfineTo(const std::filesystem::path& readable,
                       const std::filesystem::path& writable);

}  // namespace afar
