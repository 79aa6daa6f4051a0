#pragma once

#include <absl/status/statusor.h>

#include <functional>
#include <memory>
#include <string>

#include "afar/v1/service.pb.h"
#include "server/gateway/http_server.h"

namespace afar {

// The render service, as the gateway calls it. Each call is made for one connection: it starts and
// reports on that connection's thread, and is cancelled if the connection closes. Destroy the
// HttpServer first, which waits for them all.
class Upstream {
 public:
  struct Options {
    std::string target;  // In gRPC's syntax.
    bool tls = false;
    std::string authorities;  // PEM text, or empty for the system's.
    std::string anonymous;    // The metadata `afar-anonymous`, or empty for none.
  };

  struct Caller {
    std::shared_ptr<HttpConnection> connection;
    std::string token;  // From TokenOf(), so safe as metadata. May be empty.
  };

  template <class Response>
  using Done = std::function<void(absl::StatusOr<Response>)>;

  // Connects when first needed, and again whenever the connection is lost.
  static std::unique_ptr<Upstream> Create(Options options);

  virtual ~Upstream() = default;

  // Whether the service's gRPC health check says that it is serving.
  virtual void CheckHealth(const Caller& caller, std::function<void(absl::Status)> done) = 0;

  virtual void DescribeServer(const Caller& caller, Done<v1::DescribeServerResponse> done) = 0;
  virtual void ListScenes(const Caller& caller, Done<v1::ListScenesResponse> done) = 0;
  virtual void DescribeScene(const Caller& caller, const v1::DescribeSceneRequest& request,
                             Done<v1::DescribeSceneResponse> done) = 0;
  virtual void RenderStill(const Caller& caller, const v1::RenderStillRequest& request,
                           Done<v1::RenderStillResponse> done) = 0;

  // Becomes the caller's answer: carries a Stream call over a WebSocket, and ends it with
  // StreamEnded. `began` runs if the client speaks, and then `ended` runs too.
  virtual void Stream(const Caller& caller, const std::string& subprotocol,
                      std::function<void()> began, std::function<void(absl::Status)> ended) = 0;
};

}  // namespace afar
