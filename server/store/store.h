#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <memory>
#include <string>

#include "server/store/disk.h"
#include "server/store/scene_locks.h"

// The folder of uploads and their packs, which replicas may share:
//
//   NAME.afar                 the pack that is served
//   .uploads/files/NAME/N/    the upload; the highest N counts
//   .uploads/work/NAME/       what a call is making; with no lock held, a dead process left it
//   .uploads/locks            see SceneLocks
//
// Every change is one rename or unlink, of something that is on the disk already. Scene names must
// have passed CheckSceneName().

namespace afar {

// The sole right to change one scene. Its end removes all that was not put in place.
class SceneClaim {
 public:
  ~SceneClaim();

  const std::string& scene() const { return scene_; }

  // A new, empty folder, whose path is absolute.
  absl::StatusOr<std::filesystem::path> MakeWorkFolder();

  // Fails with NOT_FOUND if there is no upload.
  absl::StatusOr<std::filesystem::path> UploadFolder() const;

  // Each moves something from a work folder into place.
  absl::Status ReplaceUpload(const std::filesystem::path& folder);
  absl::Status ReplacePack(const std::filesystem::path& pack);

  // Removes the pack and the upload. False if there was neither.
  absl::StatusOr<bool> Delete();

  // From now on, Store::CancelCompile() finds this claim, and IsAskedToStop() tells of it.
  absl::Status AnnounceCompile(const Cancelled& cancelled);
  bool IsAskedToStop() const;

 private:
  friend class Store;
  SceneClaim(const std::filesystem::path& store, const std::string& scene, SceneLocks locks);

  void RemoveLeftovers() const;

  const std::string scene_;
  const std::filesystem::path pack_;
  const std::filesystem::path uploads_;
  const std::filesystem::path work_;
  SceneLocks locks_;
};

// Any thread may call it.
class Store {
 public:
  // Makes what is missing, and sweeps. Only these errors name the folder.
  static absl::StatusOr<Store> Open(const std::filesystem::path& folder);

  static std::string PackName(const std::string& scene) { return scene + ".afar"; }

  // Fails with ABORTED if another call has the scene. It sweeps too.
  absl::StatusOr<std::unique_ptr<SceneClaim>> Claim(const std::string& scene,
                                                    const Cancelled& cancelled) const;

  // Returns once the scene's compile has let go of it. Fails with NOT_FOUND if there is none.
  absl::Status CancelCompile(const std::string& scene, const Cancelled& cancelled) const;

 private:
  explicit Store(std::filesystem::path folder) : folder_(std::move(folder)) {}

  // Removes what dead processes left.
  void Sweep() const;

  std::filesystem::path folder_;  // Absolute.
};

}  // namespace afar
