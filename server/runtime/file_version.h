#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <filesystem>

namespace afar {

// Differs whenever a file has been written or replaced. Unlike inotify, comparing these works on
// network file systems, and through the links by which Kubernetes swaps a mounted secret.
struct FileVersion {
  // All 0 if there is no such file.
  static FileVersion Of(const std::filesystem::path& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0) return {};
    return {status.st_ino, status.st_size, status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
  }

  bool operator==(const FileVersion&) const = default;

  uint64_t inode = 0;
  int64_t bytes = 0;
  int64_t changed_seconds = 0;
  int64_t changed_nanoseconds = 0;
};

}  // namespace afar
