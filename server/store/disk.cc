#include "server/store/disk.h"

#include <absl/strings/str_cat.h>
#include <fcntl.h>

#include "server/worker/descriptor.h"

namespace afar {

absl::Status CheckCancelled(const Cancelled& cancelled) {
  return cancelled() ? absl::CancelledError("the call was cancelled") : absl::OkStatus();
}

absl::Status StoreError(const char* action, int error_number) {
  const bool is_full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
  return {is_full ? absl::StatusCode::kResourceExhausted : absl::StatusCode::kInternal,
          absl::StrCat("the store cannot ", action, ": ",
                       std::generic_category().message(error_number))};
}

absl::Status SyncFolder(const std::filesystem::path& folder) {
  const Descriptor opened(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  // EINVAL comes from network file systems, whose server does it.
  if (opened.is_open() && (fsync(opened.number()) == 0 || errno == EINVAL)) return absl::OkStatus();
  return StoreError("flush a folder", errno);
}

}  // namespace afar
