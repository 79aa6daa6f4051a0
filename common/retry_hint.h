#pragma once

#include <absl/status/status.h>

#include <chrono>
#include <optional>

// How long a refused caller should wait, carried by the status that refuses it.

namespace afar {

// The gRPC trailer that holds it, in milliseconds.
inline constexpr char kRetryHintTrailer[] = "grpc-retry-pushback-ms";

absl::Status WithRetryHint(absl::Status status, std::chrono::milliseconds wait);
std::optional<std::chrono::milliseconds> RetryHint(const absl::Status& status);

}  // namespace afar
