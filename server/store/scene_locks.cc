#include "server/store/scene_locks.h"

#include <fcntl.h>
#include <xxhash.h>

#include "server/store/disk.h"

namespace afar {
namespace {

struct flock Range(int16_t type, off_t first, off_t count = 1) {
  return {.l_type = type, .l_whence = SEEK_SET, .l_start = first, .l_len = count};
}

}  // namespace

absl::StatusOr<SceneLocks> SceneLocks::Open(const std::filesystem::path& file,
                                            const std::string& scene) {
  Descriptor opened(open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  if (!opened.is_open()) return StoreError("open its lock file", errno);
  // Replicas of every version must agree on this. 56 bits leave room for 64 locks each.
  const uint64_t place = XXH3_64bits(scene.data(), scene.size()) >> 8U;
  return SceneLocks(std::move(opened), static_cast<off_t>(place * 64));
}

SceneLocks::~SceneLocks() {
  // Closing is not enough while a child that is starting shares the descriptor.
  struct flock all = Range(F_UNLCK, first_byte_, kLockCount);
  if (file_.is_open()) fcntl(file_.number(), F_OFD_SETLK, &all);
}

absl::StatusOr<bool> SceneLocks::TryTake(Lock lock) {
  struct flock range = Range(lock == kCancel ? F_RDLCK : F_WRLCK, first_byte_ + lock);
  if (fcntl(file_.number(), F_OFD_SETLK, &range) == 0) return true;
  if (errno == EAGAIN || errno == EACCES) return false;
  return StoreError("take a lock", errno);
}

absl::StatusOr<bool> SceneLocks::IsHeldByAnother(Lock lock) const {
  struct flock range = Range(F_WRLCK, first_byte_ + lock);
  if (fcntl(file_.number(), F_OFD_GETLK, &range) != 0) return StoreError("test a lock", errno);
  return range.l_type != F_UNLCK;
}

}  // namespace afar
