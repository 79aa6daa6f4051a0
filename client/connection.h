#pragma once

#include <absl/status/statusor.h>
#include <grpcpp/channel.h>

#include <memory>
#include <string>

#include "afar/v1/service.grpc.pb.h"
#include "client/client_options.h"

namespace afar {

// The gRPC channel behind a Client and its streams. Internal to the library; thread-safe.
class Connection {
 public:
  struct Target;  // Where and how to connect.

  static absl::StatusOr<std::shared_ptr<Connection>> Open(const std::string& address,
                                                          const ClientOptions& options);

  explicit Connection(std::shared_ptr<const Target> target);

  // A new TCP connection to the same address. Its first call looks the name up and connects.
  std::shared_ptr<Connection> Another() const { return std::make_shared<Connection>(target_); }

  const ClientOptions& options() const;
  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  v1::RenderService::Stub& stub() { return stub_; }

  // Adds the token to a call.
  void Authorize(grpc::ClientContext& context) const;
  // Adds the token and the deadline.
  void Prepare(grpc::ClientContext& context) const;

  // A finished call's status with its retry hint, and with the address added where the fault is not
  // the request's.
  absl::Status Explain(const grpc::Status& status, const grpc::ClientContext& context) const;

  absl::Status Unavailable(const std::string& why) const;

 private:
  std::string Name() const;

  const std::shared_ptr<const Target> target_;
  const std::shared_ptr<grpc::Channel> channel_;
  v1::RenderService::Stub stub_;
};

}  // namespace afar
