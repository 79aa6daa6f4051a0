#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "tests/support/files.h"

namespace afar {

struct Outcome {
  int exit_code = 0;  // 128 plus the signal's number, if one ended it.
  std::string out;
  std::string err;
};

// A child process with its output captured. It is killed if nobody waited for it.
class Process {
 public:
  // The program is looked up in PATH. Throws, which fails the test, if it cannot start.
  explicit Process(const std::vector<std::string>& words);
  ~Process();

  // Waits for a line of stdout that starts with `prefix`, and returns its rest. Throws if the
  // process ends first, or takes a minute.
  std::string WaitForLine(const std::string& prefix);

  pid_t id() const { return id_; }
  void Signal(int number) const;
  Outcome Wait();

 private:
  TemporaryFolder folder_;
  pid_t id_ = 0;  // 0 once it has been waited for.
};

inline Outcome RunProcess(const std::vector<std::string>& words) { return Process(words).Wait(); }

}  // namespace afar
