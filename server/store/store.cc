#include "server/store/store.h"

#include <absl/functional/function_ref.h>
#include <absl/strings/numbers.h>
#include <spdlog/spdlog.h>

#include <random>
#include <set>
#include <thread>

#include "common/file.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

namespace fs = std::filesystem;

constexpr char kUploads[] = ".uploads/files";
constexpr char kWork[] = ".uploads/work";
constexpr char kLocks[] = ".uploads/locks";

constexpr auto kPollInterval = std::chrono::milliseconds(10);
// What is waited for takes moments, unless its replica is frozen.
constexpr auto kMaxWait = std::chrono::seconds(30);

absl::Status WaitUntil(absl::FunctionRef<absl::StatusOr<bool>()> is_done,
                       const Cancelled& cancelled) {
  const auto deadline = std::chrono::steady_clock::now() + kMaxWait;
  while (std::chrono::steady_clock::now() < deadline) {
    AFAR_ASSIGN_OR_RETURN(const bool done, is_done());
    if (done) return absl::OkStatus();
    AFAR_RETURN_IF_ERROR(CheckCancelled(cancelled));
    std::this_thread::sleep_for(kPollInterval);
  }
  return absl::UnavailableError("the replica that holds the scene does not let go of it");
}

absl::Status WaitUntilFree(const SceneLocks& locks, SceneLocks::Lock lock,
                           const Cancelled& cancelled) {
  const auto is_free = [&]() -> absl::StatusOr<bool> {
    AFAR_ASSIGN_OR_RETURN(const bool is_held, locks.IsHeldByAnother(lock));
    return !is_held;
  };
  return WaitUntil(is_free, cancelled);
}

// The numbers of a scene's uploads. NFS cannot swap two folders, so each gets a new name.
absl::StatusOr<std::set<uint64_t>> UploadNumbers(const fs::path& uploads) {
  std::set<uint64_t> numbers;
  std::error_code error;
  for (fs::directory_iterator it(uploads, error); it != fs::directory_iterator();
       it.increment(error)) {
    if (uint64_t n = 0; absl::SimpleAtoi(it->path().filename().string(), &n)) numbers.insert(n);
  }
  if (error && error.value() != ENOENT) return StoreError("list a folder", error.value());
  return numbers;
}

void Remove(const fs::path& path) {
  std::error_code error;
  fs::remove_all(path, error);
  if (error) spdlog::warn("cannot remove {}: {}", Printable(path.string()), error.message());
}

}  // namespace

SceneClaim::SceneClaim(const fs::path& store, const std::string& scene, SceneLocks locks)
    : scene_(scene),
      pack_(store / Store::PackName(scene)),
      uploads_(store / kUploads / scene),
      work_(store / kWork / scene),
      locks_(std::move(locks)) {}

SceneClaim::~SceneClaim() { RemoveLeftovers(); }

void SceneClaim::RemoveLeftovers() const {
  if (const absl::StatusOr<std::set<uint64_t>> numbers = UploadNumbers(uploads_); numbers.ok()) {
    for (const uint64_t number : *numbers) {
      if (number != *numbers->rbegin()) Remove(uploads_ / absl::StrCat(number));
    }
    if (numbers->empty()) rmdir(uploads_.c_str());
  }
  Remove(work_);  // Last, since it is what a sweep looks for.
}

absl::StatusOr<fs::path> SceneClaim::MakeWorkFolder() {
  // A new name, which a compiler that outlives its server by a moment does not know.
  fs::path folder = work_ / absl::StrCat(absl::Hex(std::random_device()()));
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) return StoreError("make a folder", error.value());
  return folder;
}

absl::StatusOr<fs::path> SceneClaim::UploadFolder() const {
  AFAR_ASSIGN_OR_RETURN(const std::set<uint64_t> numbers, UploadNumbers(uploads_));
  if (!numbers.empty()) return uploads_ / absl::StrCat(*numbers.rbegin());
  return absl::NotFoundError(absl::StrCat("no scene was uploaded as ", Quoted(scene_)));
}

absl::Status SceneClaim::ReplaceUpload(const fs::path& folder) {
  AFAR_ASSIGN_OR_RETURN(const std::set<uint64_t> numbers, UploadNumbers(uploads_));
  const fs::path next = uploads_ / absl::StrCat(numbers.empty() ? 1 : *numbers.rbegin() + 1);
  std::error_code error;
  fs::create_directory(uploads_, error);
  if (error) return StoreError("make a folder", error.value());
  AFAR_RETURN_IF_ERROR(SyncFolder(uploads_.parent_path()));
  fs::rename(folder, next, error);
  if (error) return StoreError("put the upload in place", error.value());
  absl::Status synced = SyncFolder(uploads_);
  // The earlier upload may go only once this one is sure to stay.
  if (!synced.ok()) fs::rename(next, folder, error);
  return synced;
}

absl::Status SceneClaim::ReplacePack(const fs::path& pack) {
  if (rename(pack.c_str(), pack_.c_str()) != 0) return StoreError("put the pack in place", errno);
  return SyncFolder(pack_.parent_path());
}

absl::StatusOr<bool> SceneClaim::Delete() {
  const bool had_pack = unlink(pack_.c_str()) == 0;
  if (!had_pack && errno != ENOENT) return StoreError("remove the pack", errno);
  AFAR_RETURN_IF_ERROR(SyncFolder(pack_.parent_path()));
  // It becomes a leftover in one step, which takes no room on a full disk.
  const bool had_upload = rename(uploads_.c_str(), work_.c_str()) == 0;
  if (!had_upload && errno != ENOENT) return StoreError("remove the upload", errno);
  AFAR_RETURN_IF_ERROR(SyncFolder(uploads_.parent_path()));
  return had_pack || had_upload;
}

absl::Status SceneClaim::AnnounceCompile(const Cancelled& cancelled) {
  // Whoever cancelled the last compile may not have seen its end yet.
  AFAR_RETURN_IF_ERROR(WaitUntilFree(locks_, SceneLocks::kCancel, cancelled));
  return WaitUntil([this] { return locks_.TryTake(SceneLocks::kCompile); }, cancelled);
}

bool SceneClaim::IsAskedToStop() const {
  // If the locks cannot be read, the claim may be lost.
  return locks_.IsHeldByAnother(SceneLocks::kCancel).value_or(true);
}

absl::StatusOr<Store> Store::Open(const fs::path& folder) {
  std::error_code error;
  for (const char* part : {kUploads, kWork}) {
    fs::create_directories(folder / part, error);
    if (error) return FileError(folder, "make the store", error.value());
  }
  Store store(fs::canonical(folder, error));
  if (error) return FileError(folder, "open the store", error.value());
  if (access(folder.c_str(), W_OK) != 0) return FileError(folder, "write", errno);
  // Better to learn now that the file system has no locks.
  const absl::StatusOr<SceneLocks> locks = SceneLocks::Open(folder / kLocks, "");
  AFAR_RETURN_IF_ERROR(WithSubject(
      Printable(folder.string()),
      locks.ok() ? locks->IsHeldByAnother(SceneLocks::kCall).status() : locks.status()));
  store.Sweep();
  return store;
}

void Store::Sweep() const {
  std::error_code error;
  for (fs::directory_iterator it(folder_ / kWork, error); it != fs::directory_iterator();
       it.increment(error)) {
    const std::string scene = it->path().filename();
    absl::StatusOr<SceneLocks> locks = SceneLocks::Open(folder_ / kLocks, scene);
    if (locks.ok() && locks->TryTake(SceneLocks::kFolders).value_or(false)) {
      const SceneClaim ends_at_once(folder_, scene, *std::move(locks));
    }
  }
}

absl::StatusOr<std::unique_ptr<SceneClaim>> Store::Claim(const std::string& scene,
                                                         const Cancelled& cancelled) const {
  AFAR_ASSIGN_OR_RETURN(SceneLocks locks, SceneLocks::Open(folder_ / kLocks, scene));
  AFAR_ASSIGN_OR_RETURN(const bool is_taken, locks.TryTake(SceneLocks::kCall));
  if (!is_taken) {
    return absl::AbortedError(
        absl::StrCat("the scene ", Quoted(scene), " is being uploaded, compiled or deleted"));
  }
  // Only a sweep can have it now.
  AFAR_RETURN_IF_ERROR(WaitUntil([&] { return locks.TryTake(SceneLocks::kFolders); }, cancelled));
  std::unique_ptr<SceneClaim> claim(new SceneClaim(folder_, scene, std::move(locks)));
  claim->RemoveLeftovers();
  Sweep();
  return claim;
}

absl::Status Store::CancelCompile(const std::string& scene, const Cancelled& cancelled) const {
  AFAR_ASSIGN_OR_RETURN(SceneLocks locks, SceneLocks::Open(folder_ / kLocks, scene));
  AFAR_ASSIGN_OR_RETURN(const bool is_compiling, locks.IsHeldByAnother(SceneLocks::kCompile));
  if (!is_compiling) {
    return absl::NotFoundError(absl::StrCat("the scene ", Quoted(scene), " is not being compiled"));
  }
  AFAR_RETURN_IF_ERROR(locks.TryTake(SceneLocks::kCancel).status());
  return WaitUntilFree(locks, SceneLocks::kCompile, cancelled);
}

}  // namespace afar
