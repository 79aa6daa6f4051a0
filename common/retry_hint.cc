#include "common/retry_hint.h"

#include <absl/strings/cord.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>

namespace afar {
namespace {

constexpr char kPayload[] = "afar.v1/retry-after-ms";

}  // namespace

absl::Status WithRetryHint(absl::Status status, std::chrono::milliseconds wait) {
  status.SetPayload(kPayload, absl::Cord(absl::StrCat(wait.count())));
  return status;
}

std::optional<std::chrono::milliseconds> RetryHint(const absl::Status& status) {
  const auto payload = status.GetPayload(kPayload);
  uint32_t milliseconds = 0;
  if (!payload || !absl::SimpleAtoi(std::string(*payload), &milliseconds)) return std::nullopt;
  return std::chrono::milliseconds(milliseconds);
}

}  // namespace afar
