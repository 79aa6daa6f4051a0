#include "server/worker/child_process.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/str_cat.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <csignal>
#include <fstream>

#include "server/worker/records.h"

namespace afar {
namespace {

constexpr size_t kMaxPrintedBytes = 4096;

bool MakePipe(Descriptor& from, Descriptor& to) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) return false;
  from = Descriptor(ends[0]);
  to = Descriptor(ends[1]);
  return true;
}

// Reads once, and closes the pipe at its end.
void ReadPipe(Descriptor& pipe, std::string& bytes) {
  char piece[16384];
  const ssize_t count = TEMP_FAILURE_RETRY(read(pipe.number(), piece, sizeof piece));
  if (count > 0) {
    bytes.append(piece, count);
  } else {
    pipe = Descriptor();
  }
}

// `descriptors` become the child's first ones, in order. Returns an error number, or 0.
int Spawn(const std::filesystem::path& program, std::vector<std::string>& environment,
          std::initializer_list<int> descriptors, pid_t& id) {
  posix_spawn_file_actions_t files;
  posix_spawnattr_t attributes;
  posix_spawn_file_actions_init(&files);
  posix_spawnattr_init(&attributes);
  const absl::Cleanup destroy = [&] {
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
  };
  int next = 0;
  for (const int descriptor : descriptors) {
    if (const int error = posix_spawn_file_actions_adddup2(&files, descriptor, next++))
      return error;
  }
  if (const int error = posix_spawn_file_actions_addclosefrom_np(&files, next)) return error;
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);

  std::string name = "afar";
  std::string argument = kWorkerArgument;
  char* const arguments[] = {name.data(), argument.data(), nullptr};
  std::vector<char*> variables(environment.size() + 1);
  for (size_t i = 0; i < environment.size(); ++i) variables[i] = environment[i].data();
  return posix_spawn(&id, program.c_str(), &files, &attributes, arguments, variables.data());
}

// Not ErrnoToStatus(), whose NOT_FOUND or PERMISSION_DENIED would blame the caller.
absl::Status CannotStart(int error_number) {
  return absl::InternalError(
      absl::StrCat("cannot start the compiler: ", std::generic_category().message(error_number)));
}

}  // namespace

absl::StatusOr<std::unique_ptr<ChildProcess>> ChildProcess::Start(
    const std::filesystem::path& program, std::vector<std::string> environment,
    std::string_view input) {
  std::unique_ptr<ChildProcess> child(new ChildProcess());
  // A file and not a pipe, so that writing never waits for the child.
  const Descriptor order(memfd_create("afar-order", MFD_CLOEXEC));
  Descriptor output;
  Descriptor reports;
  if (!order.is_open() || !order.WriteAll(input) || !MakePipe(child->output_, output) ||
      !MakePipe(child->reports_, reports)) {
    return CannotStart(errno);
  }
  static_assert(kReportDescriptor == 3);
  const int error =
      Spawn(program, environment,
            {order.number(), output.number(), output.number(), reports.number()}, child->id_);
  if (error != 0) return CannotStart(error);
  child->is_running_ = true;
  return child;
}

bool ChildProcess::ReadReports(std::chrono::milliseconds wait, std::string& reports) {
  pollfd pipes[] = {{output_.number(), POLLIN}, {reports_.number(), POLLIN}};
  if (poll(pipes, 2, static_cast<int>(wait.count())) <= 0) return true;
  if (pipes[0].revents != 0) ReadPipe(output_, printed_);
  printed_.resize(std::min(printed_.size(), kMaxPrintedBytes));
  if (pipes[1].revents != 0) ReadPipe(reports_, reports);
  return reports_.is_open();
}

uint64_t ChildProcess::MemoryBytes() const {
  std::ifstream status(absl::StrCat("/proc/", id_, "/status"));
  uint64_t bytes = 0;
  for (std::string word; status >> word;) {
    const bool counts = word == "RssAnon:" || word == "RssShmem:" || word == "VmSwap:";
    if (uint64_t kibibytes = 0; counts && status >> kibibytes) bytes += kibibytes << 10U;
  }
  return bytes;
}

int ChildProcess::End() {
  if (std::exchange(is_running_, false)) {
    // Until it is waited for, its id cannot pass to another process or group.
    kill(-id_, SIGKILL);
    kill(id_, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(id_, &status_, 0));
  }
  return status_;
}

}  // namespace afar
