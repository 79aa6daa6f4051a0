#include "server/worker/worker_main.h"

#include <cmath>
#include <iostream>
#include <map>
#include <mutex>

#include "common/file.h"
#include "common/status.h"
#include "common/text.h"
#include "renderer/compile/compile.h"
#include "renderer/pack/pack.h"
#include "renderer/pipeline/scene.h"
#include "server/worker/compile_file.h"
#include "server/worker/compile_process.h"
#include "server/worker/descriptor.h"
#include "server/worker/records.h"
#include "server/worker/sandbox.h"

namespace afar {
namespace {

namespace fs = std::filesystem;

// Tells the parent.
class Reporter final : public Progress {
 public:
  void Report(std::string_view stage, double fraction) override {
    constexpr double kLeastStep = 0.001;
    const std::lock_guard lock(mutex_);
    if (stage == last_.text && fraction < 1 && std::abs(fraction - last_.number) < kLeastStep) {
      return;
    }
    last_ = {RecordKind::kProgress, std::string(stage), fraction};
    Write(last_);
  }
  void Warn(const std::string& message) override { Send({RecordKind::kWarning, message}); }
  void Tell(const std::string& message) override { Send({RecordKind::kNote, message}); }

  void Send(const Record& record) {
    const std::lock_guard lock(mutex_);
    Write(record);
  }

 private:
  void Write(const Record& record) const {
    if (!pipe_.WriteAll(EncodeRecord(record))) _exit(1);  // Nobody wants the work any more.
  }

  const Descriptor pipe_{kReportDescriptor};
  std::mutex mutex_;
  Record last_ = {RecordKind::kProgress};
};

// Makes the fence the working directory, so that no message holds a path of the server's.
absl::Status EnterFence(CompileOrder& order, Progress& progress) {
  order.pack = fs::absolute(order.pack);
  const fs::path output = order.pack.parent_path();
  if (chdir(order.fence.c_str()) != 0) return FileError("the scene's folder", "open", errno);
  order.fence = fs::current_path();
  if (setenv("TMPDIR", output.c_str(), /*replace=*/1) != 0) throw std::bad_alloc();
  if (HasLandlock()) return ConfineTo(order.fence, output);
  progress.Warn(
      "the server's kernel offers no Landlock, so only the compiler's own checks keep it in the "
      "scene's folder");
  return absl::OkStatus();
}

absl::Status CheckPack(const fs::path& pack, Progress& progress) {
  progress.Report("checking", 0);
  AFAR_ASSIGN_OR_RETURN(auto backend, StartBackend(BackendKind::kCpu));
  AFAR_RETURN_IF_ERROR(Scene::Open(pack, pack.stem(), std::move(backend)).status());
  progress.Report("checking", 1);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<fs::path>> CopyPack(const CompileOrder& order, Progress& progress) {
  if (order.recipe.ByteSizeLong() > 0) {
    return absl::InvalidArgumentError(absl::StrCat(
        Printable(order.scene.string()), ": a pack is compiled already, and takes no recipe"));
  }
  AFAR_RETURN_IF_ERROR(CheckPack(order.scene, progress));
  AFAR_ASSIGN_OR_RETURN(AtomicFile copy, AtomicFile::Create(order.pack));
  std::error_code error;
  fs::copy_file(order.scene, copy.temporary_path(), fs::copy_options::overwrite_existing, error);
  if (error) return FileError(order.pack, "write", error.value());
  AFAR_RETURN_IF_ERROR(copy.Commit());
  return std::vector<fs::path>{order.scene};
}

absl::StatusOr<std::vector<fs::path>> MakePack(const CompileOrder& order, Progress& progress) {
  if (!order.fence.empty()) AFAR_RETURN_IF_ERROR(CheckInsideFolder(order.scene, order.fence));
  if (IsPackFile(order.scene)) return CopyPack(order, progress);
  // Before the import, which may take minutes.
  AFAR_RETURN_IF_ERROR(ResolveRecipe(order.recipe).status());
  AFAR_ASSIGN_OR_RETURN(std::vector<fs::path> files,
                        CompileSceneFile(order.scene, order.recipe, order.pack, progress, {},
                                         {.folder = order.fence.string()}));
  // A pack that cannot be served must not take the place of one that can.
  if (!order.fence.empty()) AFAR_RETURN_IF_ERROR(CheckPack(order.pack, progress));
  return files;
}

absl::Status Work(const std::vector<Record>& records, Reporter& reporter) {
  std::map<RecordKind, Record> parts;
  for (const Record& record : records) parts[record.kind] = record;
  AFAR_RETURN_IF_ERROR(BecomeSubordinate(static_cast<pid_t>(parts[RecordKind::kParent].number),
                                         parts[RecordKind::kMemoryLimit].number));
  CompileOrder order = {.scene = parts[RecordKind::kScene].text,
                        .pack = parts[RecordKind::kPack].text,
                        .fence = parts[RecordKind::kFence].text};
  if (!order.recipe.ParseFromString(parts[RecordKind::kRecipe].text)) {
    return absl::InvalidArgumentError("the recipe holds text that is not UTF-8");
  }
  if (!order.fence.empty()) AFAR_RETURN_IF_ERROR(EnterFence(order, reporter));
  AFAR_ASSIGN_OR_RETURN(const std::vector<fs::path> files, MakePack(order, reporter));
  for (const fs::path& file : files) reporter.Send({RecordKind::kFile, order.fence / file});
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Record>> ReadOrder() {
  AFAR_ASSIGN_OR_RETURN(std::string bytes, ReadFile("/proc/self/fd/0"));
  return TakeRecords(bytes);
}

}  // namespace

std::optional<int> RunWorkerIfAsked(int argc, const char* const* argv) {
  if (argc != 2 || std::string_view(argv[1]) != kWorkerArgument) return std::nullopt;
  const absl::StatusOr<std::vector<Record>> order = ReadOrder();
  if (!order.ok()) {
    std::cerr << "afar: " << kWorkerArgument
              << " needs an order from a server: " << order.status().message() << "\n";
    return 2;
  }
  Reporter reporter;
  try {
    const absl::Status result = Work(*order, reporter);
    reporter.Send({RecordKind::kResult, std::string(result.message()),
                   static_cast<double>(result.raw_code())});
    return result.ok() ? 0 : 1;
  } catch (const std::bad_alloc&) {
    reporter.Send({RecordKind::kOutOfMemory});
    return 1;
  }
}

}  // namespace afar
