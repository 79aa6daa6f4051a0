#pragma once

#include <absl/status/statusor.h>

#include "server/access/token_list.h"

namespace grpc {
class ServerContextBase;
class Status;
}  // namespace grpc

// How every gRPC call begins and ends.

namespace afar {

struct ServiceContext;

// Checks the call's token.
absl::StatusOr<Caller> Identify(ServiceContext& context, const grpc::ServerContextBase& call);

// The same, and counts the call against its caller's rate.
absl::StatusOr<Caller> Admit(ServiceContext& context, const grpc::ServerContextBase& call);

// Counts and logs the call, passes on any retry hint, and gives the status as gRPC has it.
grpc::Status Conclude(ServiceContext& context, grpc::ServerContextBase& call, const char* method,
                      const absl::Status& status);

}  // namespace afar
