// How the library loads, replaces and evicts scenes.

#include <absl/strings/str_replace.h>

#include "common/retry_hint.h"
#include "common/status.h"
#include "common/text.h"
#include "renderer/import/import.h"
#include "renderer/pack/pack.h"
#include "server/library/revision.h"
#include "server/library/scene_library.h"
#include "server/library/scene_loader.h"
#include "server/runtime/log.h"

namespace afar {
namespace {

// Embree's hierarchy, or the rasteriser's buffers.
constexpr uint64_t kBytesPerTriangle = 80;
constexpr std::chrono::seconds kRetryWhenFullAfter(5);

uint64_t MemoryOf(const v1::SceneInfo& info) {
  // A pack cannot hold more triangles than bytes, whatever its manifest claims.
  const auto held = [&](uint64_t triangles) { return std::min(triangles, info.pack_bytes()); };
  return info.pack_bytes() + kBytesPerTriangle * (held(info.mesh().stored_triangles()) +
                                                  held(info.lod().stored_triangles()));
}

// Where the server keeps its files is no business of a caller's.
absl::Status ForCallers(const absl::Status& status, const std::filesystem::path& path) {
  if (status.ok() || RetryHint(status)) return status;
  return absl::FailedPreconditionError(absl::StrCat(
      "the scene cannot be served: ",
      absl::StrReplaceAll(status.message(),
                          {{Printable(path.string()), Printable(path.filename().string())}})));
}

}  // namespace

void SceneLibrary::StartUpdate(const std::shared_ptr<Entry>& entry) {
  if (std::exchange(entry->updating, true)) return;
  const bool compiles = entry->receivers.empty() && IsSceneFile(entry->file.path);
  (compiles ? compile_queue_ : load_queue_).Post([this, entry] {
    if (const absl::Status status = Update(entry); !status.ok() && !closing_) {
      const absl::MutexLock lock(&mutex_);
      Log(LogLevel::kWarn,
          entry->scene ? "the new file is bad, so the old scene stays" : "cannot serve",
          {{"scene", entry->name}, {"error", status}});
    }
  });
}

absl::Status SceneLibrary::Update(const std::shared_ptr<Entry>& entry, Progress* at_start) {
  absl::ReleasableMutexLock before(&mutex_);
  const SceneFile file = entry->file;
  const bool is_wanted = std::exchange(entry->loads_at_start, false) || entry->scene != nullptr ||
                         !entry->receivers.empty();
  before.Release();

  ScenePointer scene;
  v1::SceneInfo info;
  std::string revision;
  absl::Status status = WithoutExceptions([&]() -> absl::Status {
    if (closing_) return absl::UnavailableError("the server is shutting down");
    if (!is_wanted && IsPackFile(file.path)) {
      AFAR_ASSIGN_OR_RETURN(info, Scene::Peek(file.path, entry->name));
      AFAR_ASSIGN_OR_RETURN(revision, RevisionOf(file.path));
    } else {
      AFAR_ASSIGN_OR_RETURN(scene, LoadFile(*entry, file.path, at_start));
      info = scene->info();
      revision = RevisionOf(*scene);
    }
    return absl::OkStatus();
  });

  const absl::MutexLock after(&mutex_);
  if (scene != nullptr) {
    if (at_start == nullptr) {
      Log(LogLevel::kInfo, entry->scene ? "scene replaced" : "scene loaded",
          {{"scene", entry->name}, {"bytes", info.pack_bytes()}});
    }
    ++totals_.loads;
    entry->last_used = Clock::now();
    std::swap(entry->scene, scene);  // The old one is freed after the lock.
    if (scene != nullptr) totals_.bake_tiles_decoded += scene->bake_cache_use().tiles_decoded;
    if (scene != nullptr) ++generation_;
  }
  const absl::Status told = closing_ ? status : ForCallers(status, file.path);
  if (status.ok()) {
    entry->info = std::move(info);
    entry->revision = std::move(revision);
  } else {
    ++totals_.failed_loads;
  }
  if (!RetryHint(status)) {
    entry->fault = told;
    entry->failed = Clock::now();
    if (!status.ok() && entry->scene == nullptr) entry->info.reset();
  }

  entry->updating = false;
  const bool is_stale = entry->file != file && !entry->removed && !closing_;
  const bool only_peeked = status.ok() && entry->scene == nullptr;
  if (entry->scene != nullptr || !(is_stale || only_peeked)) {
    const auto result = entry->scene ? absl::StatusOr<ScenePointer>(entry->scene) : told;
    for (Receiver& receiver : std::exchange(entry->receivers, {})) {
      answer_queue_.Post([receiver = std::move(receiver), result] { receiver(result); });
    }
  }
  if (is_stale || !entry->receivers.empty()) StartUpdate(entry);
  return status;
}

absl::StatusOr<SceneLibrary::ScenePointer> SceneLibrary::LoadFile(const Entry& entry,
                                                                  const std::filesystem::path& path,
                                                                  Progress* at_start) {
  // The scene is declared last, so that its memory is free before it stops counting.
  struct Held {
    std::shared_ptr<void> reservation;
    ScenePointer scene;
  };
  const auto held = std::make_shared<Held>();
  const v1::Recipe recipe = RecipeForViewers(options_.recipe);
  LoadOptions options = {.holding = PackHolding::kCopied};
  if (IsPackFile(path)) {
    AFAR_ASSIGN_OR_RETURN(const v1::SceneInfo info, Scene::Peek(path, entry.name));
    AFAR_ASSIGN_OR_RETURN(held->reservation, Reserve(entry, MemoryOf(info)));
  } else if (at_start == nullptr) {
    options.compile = [&](const std::filesystem::path& pack, Progress& progress) {
      return CompileInChild(options_.compiler, {.scene = path, .recipe = recipe, .pack = pack},
                            progress, [this] { return closing_.load(); });
    };
  }
  LogProgress log(entry.name);
  AFAR_ASSIGN_OR_RETURN(held->scene, LoadScene(path, recipe, backend_,
                                               at_start != nullptr ? *at_start : log, options));
  if (held->reservation == nullptr) {
    AFAR_ASSIGN_OR_RETURN(held->reservation, Reserve(entry, MemoryOf(held->scene->info())));
  }
  AFAR_RETURN_IF_ERROR(WithSubject(Printable(path.string()), Prepare(*held->scene)));
  return ScenePointer(held, held->scene.get());
}

absl::Status SceneLibrary::Prepare(const Scene& scene) const {
  if (options_.bake_cache_bytes) scene.LimitBakeCache(*options_.bake_cache_bytes);
  return scene.Prepare();
}

uint64_t SceneLibrary::UsedBytes() const {
  uint64_t bytes = *reserved_bytes_;
  for (const auto& [name, entry] : entries_) {
    if (entry->scene != nullptr) bytes += entry->scene->bake_cache_use().bytes;
  }
  return bytes;
}

absl::StatusOr<std::shared_ptr<void>> SceneLibrary::Reserve(const Entry& entry, uint64_t bytes) {
  const uint64_t limit = options_.memory_bytes;
  if (bytes > limit) {
    return absl::FailedPreconditionError(
        absl::StrCat(Quoted(entry.name), " needs ", (bytes >> 20) + 1,
                     " MiB, but --scene-memory is ", limit >> 20, " MiB"));
  }
  while (true) {
    ScenePointer evicted;  // It is freed after the lock.
    const absl::MutexLock lock(&mutex_);
    const bool fits = UsedBytes() + bytes <= limit;
    Entry* oldest = nullptr;
    for (const auto& [name, other] : entries_) {
      // A scene that is in use counts as used now, so that it is not the first to go afterwards.
      if (other->scene.use_count() > 1) other->last_used = Clock::now();
      const bool can_return = other->fault.ok() && !other->file.path.empty() && !other->updating;
      if (other->scene.use_count() == 1 && can_return &&
          (oldest == nullptr || other->last_used < oldest->last_used)) {
        oldest = other.get();
      }
    }
    if (fits || (oldest == nullptr && entry.scene != nullptr)) {
      *reserved_bytes_ += bytes;
      return std::shared_ptr<void>(reserved_bytes_.get(),
                                   [total = reserved_bytes_, bytes](void*) { *total -= bytes; });
    }
    if (oldest == nullptr) {
      return WithRetryHint(absl::ResourceExhaustedError(
                               "the scenes in use leave no memory for this one; try again later"),
                           kRetryWhenFullAfter);
    }
    Log(LogLevel::kInfo, "scene evicted", {{"scene", oldest->name}});
    evicted = std::exchange(oldest->scene, nullptr);
    totals_.bake_tiles_decoded += evicted->bake_cache_use().tiles_decoded;
    ++totals_.evictions;
  }
}

}  // namespace afar
