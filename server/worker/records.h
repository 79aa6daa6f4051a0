#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// What a server and its compile child tell each other. Both are the same program, so the format
// needs no version. The order comes on standard input, and reports go to kReportDescriptor.

namespace afar {

inline constexpr char kWorkerArgument[] = "--compile-worker";
inline constexpr int kReportDescriptor = 3;

enum class RecordKind : uint32_t {
  // The order.
  kScene,
  kRecipe,
  kPack,
  kFence,
  kMemoryLimit,  // In bytes.
  kParent,       // Its process id.
  // Reports. One of the last two ends them.
  kProgress,
  kWarning,
  kNote,
  kFile,
  kResult,  // A status code, with its message.
  kOutOfMemory,
};

struct Record {
  RecordKind kind;
  std::string text;
  double number = 0;
};

std::string EncodeRecord(const Record& record);

// Removes the whole records from the front of `bytes`. Fails on one that claims to be huge.
absl::StatusOr<std::vector<Record>> TakeRecords(std::string& bytes);

}  // namespace afar
