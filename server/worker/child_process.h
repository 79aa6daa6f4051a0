#pragma once

#include <absl/status/statusor.h>
#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "server/worker/descriptor.h"

namespace afar {

// A worker, as its parent sees it. It has a process group of its own, and inherits no descriptor.
// The thread that starts it must outlive it, since a worker dies with that thread.
class ChildProcess {
 public:
  // Each entry of `environment` is NAME=VALUE. `input` is its standard input.
  static absl::StatusOr<std::unique_ptr<ChildProcess>> Start(const std::filesystem::path& program,
                                                             std::vector<std::string> environment,
                                                             std::string_view input);
  ~ChildProcess() { End(); }

  pid_t id() const { return id_; }

  // Waits at most that long for reports, and appends them. False once no more can come.
  bool ReadReports(std::chrono::milliseconds wait, std::string& reports);

  // The start of what it wrote to standard output and standard error.
  const std::string& printed() const { return printed_; }

  // Resident or swapped, without mapped files, which the kernel can drop. 0 once it has exited.
  uint64_t MemoryBytes() const;

  // Kills it and its children, unless they have ended, and returns its status as waitpid() does.
  int End();

 private:
  ChildProcess() = default;

  pid_t id_ = 0;
  bool is_running_ = false;
  int status_ = 0;
  Descriptor reports_;
  Descriptor output_;
  std::string printed_;
};

}  // namespace afar
