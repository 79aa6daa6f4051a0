#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace afar {

// Serves the web page, the HTTP routes and the WebSockets (docs/http.md) as a gRPC client of a
// render service. It works the same beside the service or far from it, and outlives the service's
// restarts. It holds no tokens: it passes each caller's on.
class Gateway {
 public:
  struct Options {
    // HOST:PORT to listen on. Port 0 takes a free one.
    std::string http_address;
    // The render service, which need not be up yet: HOST:PORT, or a gRPC target that starts with
    // "dns:", "ipv4:", "ipv6:", "unix:" or "unix-abstract:".
    std::string grpc_address;
    // More text for /metrics, in Prometheus's format, after the gateway's own. May be empty. It is
    // called on the gateway's thread, so it must not wait.
    std::function<std::string()> metrics;

    // PEM text: the chain with the gateway's certificate first, and its key. Empty means no TLS.
    std::string tls_certificate;
    std::string tls_key;
    // Whether the render service speaks TLS.
    bool server_tls = false;
    // PEM text: who may sign the service's certificate. Empty means the system's authorities; any
    // other implies `server_tls`.
    std::string server_ca;

    // Beyond loopback, whether a service without tokens takes the gateway's callers, as viewers.
    bool allow_anonymous = false;
    // The names that a request's Host may have, besides "localhost" and IP addresses.
    std::vector<std::string> allowed_hosts;
    // Other sites whose pages may show the scenes, such as "https://example.com".
    std::vector<std::string> allowed_origins;

    uint32_t max_connections = 1024;
    // Per second for each client address, with a burst of five seconds' worth. 0 means no limit.
    uint32_t max_request_rate = 200;
    // How often the service is asked whether those in a presentation may still see its scene.
    std::chrono::milliseconds recheck_time = std::chrono::seconds(10);
  };

  // Returns once it listens. It runs on a thread of its own.
  static absl::StatusOr<std::unique_ptr<Gateway>> Start(Options options);

  // Closes every connection, cancels their calls, and waits for them.
  virtual ~Gateway() = default;

  virtual uint16_t port() const = 0;

  // HOST:PORT as bound, such as "127.0.0.1:8080" or "[::1]:8080".
  virtual std::string address() const = 0;

  // /readyz gives 503 from now on. All else goes on.
  virtual void BeginDrain() = 0;

  // Stops listening, ends every stream and presentation with UNAVAILABLE, and waits up to `timeout`
  // for the answers, uploads and compiles in progress.
  virtual void Drain(std::chrono::milliseconds timeout) = 0;
};

}  // namespace afar
