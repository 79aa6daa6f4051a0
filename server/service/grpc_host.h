#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "server/service/listener.h"

namespace grpc {
class Server;
class Service;
namespace experimental {
class ExternalConnectionAcceptor;
}  // namespace experimental
}  // namespace grpc

namespace afar {

// gRPC itself: its limits and timeouts, TLS, health and reflection.
class GrpcHost {
 public:
  struct Options {
    std::string tls_certificate;  // PEM text. If empty, there is no TLS.
    std::string tls_key;
    std::string local_target;  // If set, it also listens there, with no TLS.
    uint32_t max_connections = 0;
    bool reflection = false;
  };

  // The services and the listener must outlive it. It starts as not serving.
  static absl::StatusOr<std::unique_ptr<GrpcHost>> Start(
      const Options& options, const std::vector<grpc::Service*>& services, Listener& listener);
  ~GrpcHost();

  // What health checks are told.
  void SetServing(bool serving);

  // Tells clients to go elsewhere, waits for their calls, and cancels those that outlast `grace`.
  // Close the listener first.
  void Shutdown(std::chrono::milliseconds grace);

 private:
  GrpcHost();

  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace afar
