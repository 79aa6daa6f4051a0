#pragma once

#include <grpcpp/generic/generic_stub.h>

#include <future>
#include <string>

#include "client/connection.h"

namespace afar {

// One message to any method, and its first answer, both in protobuf's wire format.
inline absl::StatusOr<std::string> CallRaw(const Connection& connection, const std::string& method,
                                           const std::string& in = "") {
  grpc::GenericStub stub(connection.channel());
  grpc::ClientContext context;
  connection.Authorize(context);
  const grpc::Slice slice(in);
  const grpc::ByteBuffer request(&slice, 1);
  grpc::ByteBuffer response;
  std::promise<grpc::Status> done;
  stub.UnaryCall(&context, method, {}, &request, &response,
                 [&](const grpc::Status& status) { done.set_value(status); });
  const grpc::Status status = done.get_future().get();
  if (!status.ok()) return connection.Explain(status, context);
  grpc::Slice out;
  if (!response.DumpToSingleSlice(&out).ok()) return "";
  return std::string(out.begin(), out.end());
}

inline constexpr char kHealthCheck[] = "/grpc.health.v1.Health/Check";
inline constexpr char kServing[] = "\x08\x01";
inline constexpr char kNotServing[] = "\x08\x02";
inline constexpr char kReflection[] =
    "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo";
inline constexpr char kListServices[] = "\x3a\x01*";

}  // namespace afar
