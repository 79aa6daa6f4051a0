#include "server/library/pack_cache.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <absl/synchronization/mutex.h>
#include <absl/time/clock.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstdlib>

#include "common/file.h"
#include "common/status.h"
#include "common/text.h"
#include "server/library/digest.h"

namespace afar {
namespace {

namespace fs = std::filesystem;

constexpr uint32_t kDefaultMebibytes = 8192;
constexpr char kWorkPrefix[] = "afar-compiling-";
// No compile that is still running has left its folder untouched for so long.
constexpr std::chrono::hours kAbandonedAfter(7 * 24);

// A list of inputs is a run of records: one of these, some text, and a NUL.
constexpr char kFileRecord = 'F';
constexpr char kWarningRecord = 'W';

// The files as they are now.
struct Snapshot {
  std::string pack_name;
  absl::Time last_change = absl::InfinitePast();
};

Snapshot TakeSnapshot(std::string key, const std::vector<fs::path>& files) {
  Snapshot snapshot;
  for (const fs::path& file : files) {
    struct stat status {};
    absl::StrAppend(&key, "\n", file.string());
    if (stat(file.c_str(), &status) != 0) continue;
    // Unlike the time of modification, the time of change cannot be set back.
    const absl::Time changed = absl::TimeFromTimespec(status.st_ctim);
    absl::StrAppend(&key, " ", status.st_ino, " ", status.st_size, " ", absl::ToUnixNanos(changed));
    snapshot.last_change = std::max(snapshot.last_change, changed);
  }
  snapshot.pack_name = Digest(key) + ".afar";
  return snapshot;
}

// Passes everything on, and keeps the warnings as records.
class WarningRecorder final : public Progress {
 public:
  explicit WarningRecorder(Progress& shown) : shown_(shown) {}

  void Report(std::string_view stage, double fraction) override { shown_.Report(stage, fraction); }
  void Tell(const std::string& message) override { shown_.Tell(message); }

  void Warn(const std::string& message) override {
    shown_.Warn(message);
    const absl::MutexLock lock(&mutex_);
    records_ += kWarningRecord + Printable(message) + '\0';
  }

  std::string records() const {
    const absl::MutexLock lock(&mutex_);
    return records_;
  }

 private:
  Progress& shown_;
  mutable absl::Mutex mutex_;
  std::string records_ ABSL_GUARDED_BY(mutex_);
};

absl::StatusOr<fs::path> MakeWorkFolder(const fs::path& parent) {
  std::error_code error;
  fs::create_directories(parent, error);
  if (error) return FileError(parent, "write", error.value());
  std::string name = parent / absl::StrCat(kWorkPrefix, "XXXXXX");
  if (mkdtemp(name.data()) == nullptr) return FileError(parent, "write", errno);
  return name;
}

// The folder is the user's to choose, and may hold other things.
bool IsCacheFile(const fs::path& path) {
  const std::string stem = path.stem().string();
  return (path.extension() == ".afar" || path.extension() == ".inputs") &&
         stem.size() == kDigestDigits && std::ranges::all_of(stem, absl::ascii_isxdigit);
}

std::string Variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

fs::path TemporaryRoot() { return Variable("TMPDIR").empty() ? "/tmp" : Variable("TMPDIR"); }

}  // namespace

absl::StatusOr<PackCache> PackCache::FromEnvironment() {
  uint32_t mebibytes = kDefaultMebibytes;
  const std::string limit = Variable("AFAR_CACHE_MIB");
  if (!limit.empty() && !absl::SimpleAtoi(limit, &mebibytes)) {
    return absl::InvalidArgumentError(
        absl::StrCat("AFAR_CACHE_MIB: expected a whole number, not ", Quoted(limit)));
  }
  fs::path folder = Variable("AFAR_CACHE_DIR");
  if (folder.empty()) {
    const fs::path xdg = Variable("XDG_CACHE_HOME");
    folder = (xdg.is_absolute() ? xdg : fs::path(Variable("HOME") + "/.cache")) / "afar";
  }
  return PackCache(folder, uint64_t{mebibytes} << 20);
}

absl::Status PackCache::Open(const std::string& request, Compiler compile, Opener open,
                             Progress& progress) const {
  AFAR_RETURN_IF_ERROR(ProgramDigest().status());
  const std::string key = Digest(*ProgramDigest() + request);
  if (OpenStored(key, open, progress)) return absl::OkStatus();
  return CompileAndStore(key, compile, open, progress);
}

bool PackCache::OpenStored(const std::string& key, Opener open, Progress& progress) const {
  const fs::path list = folder_ / (key + ".inputs");
  const absl::StatusOr<std::string> records = ReadFile(list);
  if (!records.ok()) return false;
  std::vector<fs::path> files;
  std::vector<std::string> warnings;
  for (const absl::string_view record : absl::StrSplit(*records, '\0', absl::SkipEmpty())) {
    if (record[0] == kFileRecord) files.emplace_back(std::string(record.substr(1)));
    if (record[0] == kWarningRecord) warnings.emplace_back(record.substr(1));
  }
  const fs::path pack = folder_ / TakeSnapshot(key, files).pack_name;
  if (!open(pack).ok()) return false;
  for (const std::string& warning : warnings) progress.Warn(warning);
  std::error_code ignored;  // A read-only cache still serves.
  for (const fs::path& used : {pack, list}) {
    fs::last_write_time(used, fs::file_time_type::clock::now(), ignored);
  }
  return true;
}

absl::Status PackCache::CompileAndStore(const std::string& key, Compiler compile, Opener open,
                                        Progress& progress) const {
  absl::StatusOr<fs::path> work = MakeWorkFolder(folder_);
  const bool can_store = work.ok();
  if (!can_store) {
    progress.Warn(
        absl::StrCat("nothing is cached (set AFAR_CACHE_DIR): ", work.status().message()));
    AFAR_ASSIGN_OR_RETURN(work, MakeWorkFolder(TemporaryRoot()));
  }
  std::error_code error;
  const absl::Cleanup remover = [&] { fs::remove_all(*work, error); };

  // It is opened before it gets its name, so that no other process can trim it away first.
  const fs::path pack = *work / "scene.afar";
  const absl::Time started = absl::Now();
  WarningRecorder recorder(progress);
  AFAR_ASSIGN_OR_RETURN(std::vector<fs::path> files, compile(pack, recorder));
  AFAR_RETURN_IF_ERROR(open(pack));

  std::string records = recorder.records();
  for (fs::path& file : files) {
    file = fs::absolute(file, error);
    records += kFileRecord + file.string() + '\0';
  }
  const Snapshot snapshot = TakeSnapshot(key, files);
  // If a file was saved meanwhile, there is no telling which version the pack holds.
  if (!can_store || snapshot.last_change >= started) return absl::OkStatus();
  fs::rename(pack, folder_ / snapshot.pack_name, error);
  const absl::Status stored = error ? FileError(folder_, "write", error.value())
                                    : WriteFile(folder_ / (key + ".inputs"), records);
  if (!stored.ok()) progress.Warn(absl::StrCat("the scene is not cached: ", stored.message()));
  Trim();
  return absl::OkStatus();
}

void PackCache::Trim() const {
  // Other processes delete files too, so errors are expected, and harmless.
  std::error_code error;
  std::vector<std::pair<fs::file_time_type, fs::path>> files;
  for (fs::directory_iterator it(folder_, error); it != fs::directory_iterator();
       it.increment(error)) {
    const fs::file_time_type used = it->last_write_time(error);
    if (error) continue;
    if (IsCacheFile(it->path())) files.emplace_back(used, it->path());
    if (it->path().filename().string().starts_with(kWorkPrefix) &&
        used < fs::file_time_type::clock::now() - kAbandonedAfter) {
      fs::remove_all(it->path(), error);
    }
  }
  std::ranges::sort(files, std::greater());
  uint64_t total = 0;
  bool kept_a_pack = false;
  for (const auto& [used, path] : files) {
    const uint64_t bytes = fs::file_size(path, error);
    if (!error) total += bytes;
    if (total > max_bytes_ && kept_a_pack) fs::remove(path, error);
    kept_a_pack = kept_a_pack || path.extension() == ".afar";
  }
}

}  // namespace afar
