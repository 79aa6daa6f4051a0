#pragma once

#include <absl/status/statusor.h>
#include <absl/synchronization/mutex.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "afar/v1/recipe.pb.h"
#include "renderer/base/progress.h"
#include "renderer/pipeline/scene.h"
#include "server/access/token_list.h"
#include "server/library/scene_folders.h"
#include "server/runtime/ticker.h"
#include "server/runtime/work_queue.h"
#include "server/worker/compile_process.h"

namespace afar {

// The scenes that a server offers, by name. It watches their files, loads a scene when it is asked
// for, and drops the ones that nobody uses when memory runs short. A changed file replaces its
// scene only once it has loaded, so a bad one leaves the old scene serving. Thread-safe.
class SceneLibrary {
 public:
  using ScenePointer = std::shared_ptr<const Scene>;
  using Receiver = std::function<void(absl::StatusOr<ScenePointer>)>;

  struct Options {
    std::vector<std::filesystem::path> paths;  // Packs, scene files, and folders of them.
    v1::Recipe recipe;                         // For the scene files.
    CompilerOptions compiler;                  // For those that change while it runs.
    uint64_t memory_bytes = 0;                 // For loaded scenes. 0 means 40% of the machine's.
    std::optional<uint64_t> bake_cache_bytes;  // For each scene.
    std::chrono::milliseconds poll_interval{1000};
  };

  struct Figures {
    uint64_t offered = 0;
    uint64_t loaded = 0;
    uint64_t bytes = 0;
    uint64_t limit_bytes = 0;
    uint64_t bake_cache_bytes = 0;
    uint64_t bake_tiles_decoded = 0;
    uint64_t loads = 0;
    uint64_t failed_loads = 0;
    uint64_t evictions = 0;
  };

  // Loads the files that `paths` names, and fails if one is bad. A bad file in a folder is logged.
  static absl::StatusOr<std::unique_ptr<SceneLibrary>> Open(Options options,
                                                            std::shared_ptr<const Backend> backend,
                                                            Progress& progress);
  ~SceneLibrary();

  // Offers a scene that has no file, for good.
  absl::Status AddBuiltIn(ScenePointer scene);

  // To a caller, a scene that is not theirs does not exist.
  std::vector<v1::SceneInfo> List(const Caller& caller) const;

  // Loads the scene if need be, and hands it over on another thread. An empty name means the only
  // one. Fails with NOT_FOUND; INVALID_ARGUMENT for an empty name among several; RESOURCE_EXHAUSTED
  // if those in use leave no room; or with what is wrong with its file.
  void Load(const std::string& name, const Caller& caller, Receiver receiver);

  // Of the scene that Load() would give now, which this does not load. Empty if there is none.
  std::string Revision(const std::string& name, const Caller& caller) const;

  // Rises when a scene is replaced or removed. Whoever holds one may then load it again.
  uint64_t generation() const { return generation_; }

  // Takes up a change to the scene's file now, and waits for that.
  absl::StatusOr<v1::SceneInfo> Refresh(const std::string& name);

  // The file that has this name, or an empty path for a built-in scene.
  std::optional<std::filesystem::path> FileOf(const std::string& name) const;

  Figures figures() const;

  // Cancels compiles, and fails the loads that have yet to start.
  void Close() { closing_ = true; }

 private:
  using Clock = std::chrono::steady_clock;

  struct Entry {
    std::string name;
    SceneFile file;
    std::optional<v1::SceneInfo> info;  // Set while it is on offer.
    std::string revision;               // Of the pack that `info` describes.
    ScenePointer scene;                 // Set while it is loaded.
    Clock::time_point last_used;
    absl::Status fault;  // Of the file as it is now. A scene that is loaded then has no other copy.
    Clock::time_point failed;
    bool loads_at_start = false;
    bool updating = false;
    bool removed = false;
    std::vector<Receiver> receivers;
  };

  SceneLibrary(Options options, std::shared_ptr<const Backend> backend, SceneFolders folders);

  absl::StatusOr<std::shared_ptr<Entry>> Find(const std::string& name, const Caller& caller) const
      ABSL_SHARED_LOCKS_REQUIRED(mutex_);
  void Poll(const std::string& urgent = "");

  // Brings an entry up to date with its file, loading it if it is wanted, and answers receivers.
  // With `at_start`, a scene file is compiled in this process, and reports there.
  void StartUpdate(const std::shared_ptr<Entry>& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status Update(const std::shared_ptr<Entry>& entry, Progress* at_start = nullptr);
  absl::StatusOr<ScenePointer> LoadFile(const Entry& entry, const std::filesystem::path& path,
                                        Progress* at_start);
  absl::Status Prepare(const Scene& scene) const;

  // Evicts until `bytes` more fit, and counts them until the result is let go. A replacement for a
  // loaded scene is never refused, since the old one is about to leave.
  absl::StatusOr<std::shared_ptr<void>> Reserve(const Entry& entry, uint64_t bytes);
  uint64_t UsedBytes() const ABSL_SHARED_LOCKS_REQUIRED(mutex_);

  const Options options_;
  const std::shared_ptr<const Backend> backend_;
  std::atomic<uint64_t> generation_ = 0;
  std::atomic<bool> closing_ = false;
  // Scenes count here until their last user lets go, which may be after the library has gone.
  const std::shared_ptr<std::atomic<uint64_t>> reserved_bytes_;

  absl::Mutex poll_mutex_ ABSL_ACQUIRED_BEFORE(mutex_);
  SceneFolders folders_ ABSL_GUARDED_BY(poll_mutex_);

  mutable absl::Mutex mutex_;
  std::map<std::string, std::shared_ptr<Entry>> entries_ ABSL_GUARDED_BY(mutex_);  // And in them.
  Figures totals_ ABSL_GUARDED_BY(mutex_);  // The counts, with the tiles of scenes that have left.

  // Last, so that they stop first. A long compile must not hold up packs, nor a load the answers.
  WorkQueue answer_queue_{"afar-answer", 1};
  WorkQueue load_queue_{"afar-load", 2};
  WorkQueue compile_queue_{"afar-compile", 1};
  std::optional<Ticker> watcher_;
};

}  // namespace afar
