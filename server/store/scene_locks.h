#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <string>

#include "server/worker/descriptor.h"

namespace afar {

// One holder's locks on one scene, which all threads and all replicas see. They are bytes of a file
// that stays empty, so they need no room on the disk, and go however their process ends.
class SceneLocks {
 public:
  enum Lock {
    kCall,     // A call is changing the scene.
    kFolders,  // That call, or a sweep, is using the scene's folders.
    kCompile,  // That call is a compile.
    kCancel,   // Somebody wants the compile to stop. Several can hold it.
    kLockCount,
  };

  static absl::StatusOr<SceneLocks> Open(const std::filesystem::path& file,
                                         const std::string& scene);
  SceneLocks(SceneLocks&&) = default;
  ~SceneLocks();  // Releases them all at once.

  // False if another holder has it.
  absl::StatusOr<bool> TryTake(Lock lock);
  absl::StatusOr<bool> IsHeldByAnother(Lock lock) const;

 private:
  SceneLocks(Descriptor file, off_t first_byte) : file_(std::move(file)), first_byte_(first_byte) {}

  Descriptor file_;
  off_t first_byte_;
};

}  // namespace afar
