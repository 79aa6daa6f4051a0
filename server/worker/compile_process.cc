#include "server/worker/compile_process.h"

#include <spdlog/spdlog.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <optional>

#include "common/memory.h"
#include "common/status.h"
#include "common/text.h"
#include "server/worker/child_process.h"
#include "server/worker/records.h"

namespace afar {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

// A child that fills 4 GB a second passes its limit by 100 MB in this time.
constexpr auto kCheckInterval = std::chrono::milliseconds(25);
// Escaped for HTTP/2, it still fits in gRPC's 8 KiB of trailers.
constexpr size_t kMaxMessageBytes = 2000;
// Of the list of files, where each costs about kBytesPerFile more than its name.
constexpr size_t kMaxListBytes = size_t{256} << 20U;
constexpr size_t kBytesPerFile = 512;

// The child is not trusted to send short or valid text.
std::string Message(const Record& record) {
  std::string text = Printable(record.text.substr(0, kMaxMessageBytes));
  return text.size() <= kMaxMessageBytes ? text : Printable(text.substr(0, kMaxMessageBytes));
}

// Only what the program needs to start, since the server's environment may hold secrets.
std::vector<std::string> EnvironmentFor(const CompileOrder& order) {
  std::vector<const char*> names = {"LD_LIBRARY_PATH", "ASAN_OPTIONS", "TSAN_OPTIONS",
                                    "UBSAN_OPTIONS"};
  if (order.fence.empty()) names.push_back("TMPDIR");
  std::vector<std::string> environment;
  for (const char* name : names) {
    if (const char* value = std::getenv(name))
      environment.push_back(absl::StrCat(name, "=", value));
  }
  return environment;
}

std::string EncodeOrder(const CompileOrder& order, const CompileLimits& limits) {
  return absl::StrCat(
      EncodeRecord({RecordKind::kScene, order.scene.string()}),
      EncodeRecord({RecordKind::kRecipe, order.recipe.SerializeAsString()}),
      EncodeRecord({RecordKind::kPack, order.pack.string()}),
      EncodeRecord({RecordKind::kFence, order.fence.string()}),
      EncodeRecord({RecordKind::kMemoryLimit, "", static_cast<double>(limits.memory_bytes)}),
      EncodeRecord({RecordKind::kParent, "", static_cast<double>(getpid())}));
}

// A child that was killed could not remove its AtomicFile.
void RemovePartialFiles(pid_t child, const fs::path& pack) {
  const std::string prefix = absl::StrCat(".afar-", child, "-");
  std::error_code error;
  for (fs::directory_iterator it(pack.parent_path() / ".", error); it != fs::directory_iterator();
       it.increment(error)) {
    if (it->path().filename().string().starts_with(prefix)) unlink(it->path().c_str());
  }
}

// Follows one child until there is a result.
class Supervisor {
 public:
  Supervisor(ChildProcess& child, const CompileLimits& limits, Progress& progress)
      : child_(child), limits_(limits), progress_(progress) {}

  absl::Status Run(const std::function<bool()>& cancelled) {
    const Clock::time_point start = Clock::now();
    Clock::time_point next_check = start;
    for (std::string bytes; child_.ReadReports(kCheckInterval, bytes);) {
      AFAR_ASSIGN_OR_RETURN(const std::vector<Record> records, TakeRecords(bytes));
      for (const Record& record : records) {
        if (std::optional<absl::Status> result = Handle(record)) return *std::move(result);
      }
      const Clock::time_point now = Clock::now();
      if (now < next_check) continue;
      next_check = now + kCheckInterval;
      if (cancelled()) return absl::CancelledError("the compile was cancelled");
      if (child_.MemoryBytes() > limits_.memory_bytes) return OutOfMemory();
      if (std::chrono::duration_cast<std::chrono::seconds>(now - start) >= limits_.time) {
        return absl::DeadlineExceededError(
            absl::StrCat("the compile took longer than the limit of ", limits_.time.count(), " s"));
      }
    }
    return Crashed();
  }

  std::vector<fs::path> TakeFiles() { return std::move(files_); }

 private:
  // Returns the compile's result, if the record settles it.
  std::optional<absl::Status> Handle(const Record& record) {
    switch (record.kind) {
      case RecordKind::kProgress:
        progress_.Report(Message(record), record.number > 0 ? std::min(record.number, 1.0) : 0);
        return std::nullopt;
      case RecordKind::kWarning:
        progress_.Warn(Message(record));
        return std::nullopt;
      case RecordKind::kNote:
        progress_.Tell(Message(record));
        return std::nullopt;
      case RecordKind::kFile:
        list_bytes_ += record.text.size() + kBytesPerFile;
        if (list_bytes_ > kMaxListBytes) {
          return absl::OutOfRangeError("the scene refers to too many files");
        }
        files_.emplace_back(record.text);
        return std::nullopt;
      case RecordKind::kOutOfMemory:
        return OutOfMemory();
      case RecordKind::kResult:
        if (record.number >= 0 && record.number <= static_cast<int>(absl::StatusCode::kDataLoss)) {
          return absl::Status(static_cast<absl::StatusCode>(static_cast<int>(record.number)),
                              Message(record));
        }
        break;
      default:
        break;
    }
    return absl::InternalError("the compiler sent a report that makes no sense");
  }

  absl::Status OutOfMemory() const {
    return absl::ResourceExhaustedError(absl::StrCat(
        "the compile needs more memory than the limit of ", limits_.memory_bytes >> 20U, " MiB"));
  }

  absl::Status Crashed() {
    const int status = child_.End();
    // What it printed may name the server's files, so only the log gets that.
    if (!child_.printed().empty()) {
      spdlog::error("a compiler that crashed had printed: {}", Printable(child_.printed()));
    }
    if (!WIFSIGNALED(status)) {
      return absl::InternalError(
          absl::StrCat("the compiler crashed, with exit status ", WEXITSTATUS(status)));
    }
    if (WTERMSIG(status) == SIGKILL) {
      return absl::InternalError("the compiler was killed, perhaps for want of memory");
    }
    return absl::InternalError(
        absl::StrCat("the compiler crashed, with signal ", WTERMSIG(status)));
  }

  ChildProcess& child_;
  const CompileLimits limits_;
  Progress& progress_;
  std::vector<fs::path> files_;
  size_t list_bytes_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<fs::path>> CompileInChild(const CompilerOptions& options,
                                                     const CompileOrder& order, Progress& progress,
                                                     const std::function<bool()>& cancelled) {
  CompileLimits limits = options.limits;
  if (limits.memory_bytes == 0) limits.memory_bytes = MemoryLimit() / 2;
  AFAR_ASSIGN_OR_RETURN(
      const std::unique_ptr<ChildProcess> child,
      ChildProcess::Start(options.program, EnvironmentFor(order), EncodeOrder(order, limits)));
  Supervisor supervisor(*child, limits, progress);
  absl::Status result = supervisor.Run(cancelled);
  child->End();
  if (result.ok()) return supervisor.TakeFiles();
  RemovePartialFiles(child->id(), order.pack);
  return result;
}

}  // namespace afar
