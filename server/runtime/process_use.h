#pragma once

#include <sys/types.h>

#include <cstdint>

namespace afar {

// What a process takes of the machine, as /proc has it. What cannot be read is 0.
struct ProcessUse {
  static ProcessUse Of(pid_t process);

  uint64_t resident_bytes = 0;
  double cpu_seconds = 0;
  uint64_t threads = 0;
  uint64_t descriptors = 0;
};

}  // namespace afar
