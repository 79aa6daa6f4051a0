#include "server/runtime/process_use.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_split.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <vector>

namespace afar {

ProcessUse ProcessUse::Of(pid_t process) {
  const std::filesystem::path folder = absl::StrCat("/proc/", process);
  std::string line;
  std::getline(std::ifstream(folder / "stat"), line);
  // The second field is the program's name, in brackets, and may hold anything.
  const std::vector<std::string> fields = absl::StrSplit(line.substr(line.rfind(')') + 1), ' ');
  const auto field = [&](size_t number) {  // As proc(5) numbers them.
    uint64_t value = 0;
    return number - 2 < fields.size() && absl::SimpleAtoi(fields[number - 2], &value) ? value : 0;
  };
  ProcessUse use = {.resident_bytes = field(24) * sysconf(_SC_PAGESIZE),
                    .cpu_seconds = static_cast<double>(field(14) + field(15)) /
                                   static_cast<double>(sysconf(_SC_CLK_TCK)),
                    .threads = field(20)};
  std::error_code error;
  for (std::filesystem::directory_iterator it(folder / "fd", error), end; it != end;
       it.increment(error)) {
    ++use.descriptors;
  }
  return use;
}

}  // namespace afar
