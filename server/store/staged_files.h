#pragma once

#include <absl/status/status.h>

#include <filesystem>
#include <set>
#include <string>
#include <string_view>

#include "server/store/disk.h"
#include "server/worker/descriptor.h"

namespace afar {

// Files and folders together.
inline constexpr uint32_t kMaxUploadEntries = 10'000;

// The error for an upload of more than `max_bytes`.
absl::Status UploadTooLarge(uint64_t max_bytes);

// Writes an upload's files into an empty folder, one after another. It makes nothing but plain
// files and folders, so no path leads through a link.
class StagedFiles {
 public:
  StagedFiles(std::filesystem::path folder, uint64_t max_bytes,
              uint32_t max_entries = kMaxUploadEntries)
      : folder_(std::move(folder)), max_bytes_(max_bytes), max_entries_(max_entries) {}

  // Checks the path, ends the file before, and starts this one.
  absl::Status Begin(std::string_view path);
  absl::Status Append(std::string_view bytes);

  // Counts bytes against the limit that were unpacked and not kept.
  absl::Status CountSkipped(uint64_t bytes);

  // Flushes it all to the disk.
  absl::Status Finish(const Cancelled& cancelled);

  uint32_t files() const { return files_; }
  uint64_t bytes() const { return bytes_; }

 private:
  absl::Status EndFile();
  absl::Status CheckRoomForEntry() const;
  absl::Status CheckRoomForBytes(uint64_t bytes) const;

  const std::filesystem::path folder_;
  const uint64_t max_bytes_;
  const uint32_t max_entries_;
  std::set<std::string> folders_;
  Descriptor file_;
  uint32_t files_ = 0;
  uint64_t bytes_ = 0;
  uint64_t skipped_bytes_ = 0;
  uint64_t unflushed_bytes_ = 0;
};

}  // namespace afar
