#pragma once

#include <absl/status/status.h>

#include <filesystem>
#include <functional>

// What the store's parts share in using the disk.

namespace afar {

// Whether the call that the work is for has ended. Long work asks often.
using Cancelled = std::function<bool()>;

// CANCELLED, if it has.
absl::Status CheckCancelled(const Cancelled& cancelled);

// For a system call that failed. It names no path, and is RESOURCE_EXHAUSTED if the disk is full.
absl::Status StoreError(const char* action, int error_number);

// Makes the names in a folder outlast a power cut.
absl::Status SyncFolder(const std::filesystem::path& folder);

}  // namespace afar
