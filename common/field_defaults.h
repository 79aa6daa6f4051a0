#pragma once

#include <absl/status/status.h>

#include <string>

namespace google::protobuf {
class Message;
}

namespace afar {

enum class UnsetMessages { kLeave, kCreate };

// Gives every unset field that has a `range` option its default, and checks the set ones against
// their range, and enums against their values, all through `message`. An error names the field by
// its path, after `prefix`.
absl::Status ApplyDefaults(google::protobuf::Message& message, UnsetMessages unset,
                           const std::string& prefix = "");

}  // namespace afar
