#include "server/store/staged_files.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "common/status.h"
#include "common/text.h"
#include "server/store/names.h"

namespace afar {
namespace {

// Nothing interrupts the wait for the disk, so it is kept short.
constexpr uint64_t kFlushedBytes = uint64_t{32} << 20U;

absl::Status CannotCreate(const std::string& path, int error_number) {
  if (error_number != EEXIST) return StoreError("write a file", error_number);
  return absl::InvalidArgumentError(
      absl::StrCat("the path ", Quoted(path), " is in the upload twice"));
}

}  // namespace

absl::Status UploadTooLarge(uint64_t max_bytes) {
  return absl::OutOfRangeError(
      absl::StrCat("the upload is larger than the limit of ", max_bytes, " bytes"));
}

absl::Status StagedFiles::Begin(std::string_view path) {
  AFAR_ASSIGN_OR_RETURN(const std::string clean, CleanUploadPath(path));
  if (clean == "." || path.ends_with('/')) {
    return absl::InvalidArgumentError(absl::StrCat("the path ", Quoted(path), " names no file"));
  }
  AFAR_RETURN_IF_ERROR(EndFile());
  for (size_t end = clean.find('/'); end != std::string::npos; end = clean.find('/', end + 1)) {
    const std::string parent = clean.substr(0, end);
    if (folders_.contains(parent)) continue;
    AFAR_RETURN_IF_ERROR(CheckRoomForEntry());
    if (mkdir((folder_ / parent).c_str(), 0777) != 0) return CannotCreate(parent, errno);
    folders_.insert(parent);
  }
  AFAR_RETURN_IF_ERROR(CheckRoomForEntry());
  file_ =
      Descriptor(open((folder_ / clean).c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (!file_.is_open()) return CannotCreate(clean, errno);
  ++files_;
  return absl::OkStatus();
}

absl::Status StagedFiles::Append(std::string_view bytes) {
  AFAR_RETURN_IF_ERROR(CheckRoomForBytes(bytes.size()));
  if (!file_.WriteAll(bytes)) return StoreError("write a file", errno);
  bytes_ += bytes.size();
  unflushed_bytes_ += bytes.size();
  if (unflushed_bytes_ < kFlushedBytes) return absl::OkStatus();
  unflushed_bytes_ = 0;
  return fdatasync(file_.number()) == 0 ? absl::OkStatus() : StoreError("write a file", errno);
}

absl::Status StagedFiles::CountSkipped(uint64_t bytes) {
  AFAR_RETURN_IF_ERROR(CheckRoomForBytes(bytes));
  skipped_bytes_ += bytes;
  return absl::OkStatus();
}

absl::Status StagedFiles::Finish(const Cancelled& cancelled) {
  AFAR_RETURN_IF_ERROR(EndFile());
  for (const std::string& inner : folders_) {
    AFAR_RETURN_IF_ERROR(CheckCancelled(cancelled));
    AFAR_RETURN_IF_ERROR(SyncFolder(folder_ / inner));
  }
  return SyncFolder(folder_);
}

absl::Status StagedFiles::EndFile() {
  const Descriptor file = std::move(file_);
  unflushed_bytes_ = 0;
  if (file.is_open() && fsync(file.number()) != 0) return StoreError("write a file", errno);
  return absl::OkStatus();
}

absl::Status StagedFiles::CheckRoomForEntry() const {
  if (files_ + folders_.size() < max_entries_) return absl::OkStatus();
  return absl::OutOfRangeError(
      absl::StrCat("the upload has more files and folders than the limit of ", max_entries_));
}

absl::Status StagedFiles::CheckRoomForBytes(uint64_t bytes) const {
  const bool fits = bytes <= max_bytes_ - bytes_ - skipped_bytes_;
  return fits ? absl::OkStatus() : UploadTooLarge(max_bytes_);
}

}  // namespace afar
