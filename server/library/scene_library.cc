// What the library offers, and how it follows the files. Loading is in scene_library_loading.cc.

#include "server/library/scene_library.h"

#include <absl/strings/str_join.h>

#include "common/memory.h"
#include "common/status.h"
#include "common/text.h"
#include "renderer/pack/pack.h"
#include "server/library/revision.h"
#include "server/runtime/log.h"

namespace afar {
namespace {

// A status travels in a header, which must stay small.
constexpr size_t kMaxNamesInError = 8;

// A fault of the disk may pass, but reading a bad pack for every call would be dear.
constexpr std::chrono::seconds kRetryBadPackAfter(5);

}  // namespace

SceneLibrary::SceneLibrary(Options options, std::shared_ptr<const Backend> backend,
                           SceneFolders folders)
    : options_(std::move(options)),
      backend_(std::move(backend)),
      reserved_bytes_(std::make_shared<std::atomic<uint64_t>>(0)),
      folders_(std::move(folders)) {}

SceneLibrary::~SceneLibrary() { Close(); }

absl::StatusOr<std::unique_ptr<SceneLibrary>> SceneLibrary::Open(
    Options options, std::shared_ptr<const Backend> backend, Progress& progress) {
  if (options.memory_bytes == 0) options.memory_bytes = MemoryLimit() / 5 * 2;
  AFAR_ASSIGN_OR_RETURN(SceneFolders folders, SceneFolders::Open(options.paths));
  const SceneFolders::Files files = folders.files();
  std::unique_ptr<SceneLibrary> library(
      new SceneLibrary(std::move(options), std::move(backend), std::move(folders)));
  for (const auto& [name, file] : files) {
    const auto entry = std::make_shared<Entry>(Entry{.name = name, .file = file});
    const bool is_named = std::ranges::count(library->options_.paths, file.path) > 0;
    entry->loads_at_start = is_named;
    {
      const absl::MutexLock lock(&library->mutex_);
      library->entries_[name] = entry;
    }
    const absl::Status status = library->Update(entry, &progress);
    if (is_named) AFAR_RETURN_IF_ERROR(status);
    if (!status.ok()) Log(LogLevel::kWarn, "cannot serve", {{"scene", name}, {"error", status}});
  }
  library->watcher_.emplace("afar-watch", library->options_.poll_interval,
                            [self = library.get()] { self->Poll(); });
  return library;
}

absl::Status SceneLibrary::AddBuiltIn(ScenePointer scene) {
  AFAR_RETURN_IF_ERROR(Prepare(*scene));
  const v1::SceneInfo info = scene->info();
  auto entry = std::make_shared<Entry>(
      Entry{.name = info.name(), .info = info, .revision = RevisionOf(*scene)});
  entry->scene = std::move(scene);
  const absl::MutexLock lock(&mutex_);
  if (entries_.emplace(info.name(), std::move(entry)).second) return absl::OkStatus();
  return absl::AlreadyExistsError(
      absl::StrCat("another scene is named ", Quoted(info.name()), " too"));
}

void SceneLibrary::Poll(const std::string& urgent) {
  std::vector<std::shared_ptr<Entry>> removed;  // They are freed with no lock held.
  const absl::MutexLock poll_lock(&poll_mutex_);
  folders_.Poll(urgent);
  const absl::MutexLock lock(&mutex_);
  for (const auto& [name, file] : folders_.files()) {
    std::shared_ptr<Entry>& entry = entries_[name];
    const bool is_new = entry == nullptr;
    if (is_new) entry = std::make_shared<Entry>(Entry{.name = name});
    if (!is_new && (entry->file == file || entry->file.path.empty())) continue;
    entry->file = file;
    StartUpdate(entry);
  }
  for (const auto& [name, entry] : entries_) {
    if (!entry->file.path.empty() && !folders_.files().contains(name)) removed.push_back(entry);
  }
  for (const std::shared_ptr<Entry>& entry : removed) {
    Log(LogLevel::kInfo, "scene removed", {{"scene", entry->name}});
    if (entry->scene) totals_.bake_tiles_decoded += entry->scene->bake_cache_use().tiles_decoded;
    entry->removed = true;
    entries_.erase(entry->name);
    ++generation_;
  }
}

absl::StatusOr<std::shared_ptr<SceneLibrary::Entry>> SceneLibrary::Find(
    const std::string& name, const Caller& caller) const {
  if (const auto found = entries_.find(name); found != entries_.end() && caller.MaySee(name)) {
    return found->second;
  }
  std::vector<std::shared_ptr<Entry>> offered;
  for (const auto& [known, entry] : entries_) {
    if (entry->info && caller.MaySee(known)) offered.push_back(entry);
  }
  if (name.empty() && offered.size() == 1) return offered[0];
  if (offered.empty()) {
    return absl::NotFoundError(name.empty() ? "the server has no scenes"
                                            : "there is no scene " + Quoted(name));
  }
  std::vector<std::string> names;
  for (size_t i = 0; i < std::min(offered.size(), kMaxNamesInError); ++i) {
    names.push_back(Quoted(offered[i]->name));
  }
  if (offered.size() > names.size()) {
    names.push_back(absl::StrCat("and ", offered.size() - names.size(), " more"));
  }
  const std::string offer = absl::StrCat("; the server has ", absl::StrJoin(names, ", "));
  return name.empty() ? absl::InvalidArgumentError("name a scene" + offer)
                      : absl::NotFoundError("there is no scene " + Quoted(name) + offer);
}

std::vector<v1::SceneInfo> SceneLibrary::List(const Caller& caller) const {
  std::vector<v1::SceneInfo> scenes;
  const absl::MutexLock lock(&mutex_);
  for (const auto& [name, entry] : entries_) {
    if (entry->info && caller.MaySee(name)) scenes.push_back(*entry->info);
  }
  return scenes;
}

void SceneLibrary::Load(const std::string& name, const Caller& caller, Receiver receiver) {
  const auto answer = [&](absl::StatusOr<ScenePointer> result) {
    answer_queue_.Post(
        [receiver = std::move(receiver), result = std::move(result)] { receiver(result); });
  };
  const absl::MutexLock lock(&mutex_);
  const absl::StatusOr<std::shared_ptr<Entry>> found = Find(name, caller);
  if (!found.ok()) return answer(found.status());
  Entry& entry = **found;
  entry.last_used = Clock::now();
  if (entry.scene != nullptr) return answer(entry.scene);
  if (!entry.fault.ok() && !entry.updating &&
      (entry.last_used - entry.failed < kRetryBadPackAfter || !IsPackFile(entry.file.path))) {
    return answer(entry.fault);
  }
  entry.receivers.push_back(std::move(receiver));
  StartUpdate(*found);
}

std::string SceneLibrary::Revision(const std::string& name, const Caller& caller) const {
  const absl::MutexLock lock(&mutex_);
  const absl::StatusOr<std::shared_ptr<Entry>> found = Find(name, caller);
  return found.ok() && (*found)->info ? (*found)->revision : "";
}

absl::StatusOr<v1::SceneInfo> SceneLibrary::Refresh(const std::string& name) {
  Poll(name);
  const absl::MutexLock lock(&mutex_);
  AFAR_ASSIGN_OR_RETURN(const std::shared_ptr<Entry> entry, Find(name, Caller()));
  mutex_.Await(absl::Condition(
      +[](Entry* waited_for) { return !waited_for->updating; }, entry.get()));
  AFAR_RETURN_IF_ERROR(entry->fault);
  if (!entry->info) return absl::NotFoundError("there is no scene " + Quoted(name));
  return *entry->info;
}

std::optional<std::filesystem::path> SceneLibrary::FileOf(const std::string& name) const {
  const absl::MutexLock lock(&mutex_);
  const auto found = entries_.find(name);
  if (found == entries_.end()) return std::nullopt;
  return found->second->file.path;
}

SceneLibrary::Figures SceneLibrary::figures() const {
  const absl::MutexLock lock(&mutex_);
  Figures figures = totals_;
  figures.bytes = UsedBytes();
  figures.limit_bytes = options_.memory_bytes;
  for (const auto& [name, entry] : entries_) {
    if (entry->info) ++figures.offered;
    if (entry->scene == nullptr) continue;
    ++figures.loaded;
    const Scene::BakeCacheUse cache = entry->scene->bake_cache_use();
    figures.bake_cache_bytes += cache.bytes;
    figures.bake_tiles_decoded += cache.tiles_decoded;
  }
  return figures;
}

}  // namespace afar
