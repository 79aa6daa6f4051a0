#pragma once

#include <absl/status/statusor.h>
#include <google/protobuf/message_lite.h>

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "server/gateway/http_server.h"

namespace afar {

// The render service, as the gateway calls it. Each call is made for one connection: it starts and
// reports on that connection's thread. Destroy the HttpServer first, which waits for them all.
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

  // A method with one request and one response.
  struct Method {
    const char* path;
    // Generous, since a scene file may have to be compiled first and a still may be path traced. A
    // client that gives up sooner cancels its call.
    std::chrono::seconds time = std::chrono::hours(1);
  };

  // A method whose messages a WebSocket carries.
  struct SocketMethod {
    // How many the client sends: any number, those before an empty message, or one.
    enum class Requests { kEndless, kUntilEmpty, kOne };

    const char* path;
    const google::protobuf::MessageLite* request_type;
    Requests requests;
    // Makes a message for the client of each response. If null, they pass as they are.
    std::string (*wrap)(const std::string& response) = nullptr;
    // If not, a drain ends it with UNAVAILABLE.
    bool outlasts_drain = false;
  };

  using Ended = std::function<void(const absl::Status&)>;
  // Does nothing once the call has ended.
  using Cancel = std::function<void()>;

  // Connects when first needed, and again whenever the connection is lost.
  static std::unique_ptr<Upstream> Create(Options options);

  virtual ~Upstream() = default;

  // `done` runs once, and never before this returns. Cancel the call if the connection closes.
  template <class Response>
  [[nodiscard]] Cancel Call(const Caller& caller, const Method& method,
                            const google::protobuf::MessageLite& request,
                            std::function<void(absl::StatusOr<Response>)> done) {
    const auto response = std::make_shared<Response>();
    return CallInto(*response, caller, method, request,
                    [response, done = std::move(done)](const absl::Status& status) {
                      if (!status.ok()) return done(status);
                      done(std::move(*response));
                    });
  }

  // Carries a call over the caller's WebSocket, and cancels it if that closes, which counts as OK.
  // `ended` runs once, after the last response has been queued.
  virtual void Carry(const Caller& caller, const SocketMethod& method,
                     const std::string& first_message, Ended ended) = 0;

 private:
  virtual Cancel CallInto(google::protobuf::MessageLite& response, const Caller& caller,
                          const Method& method, const google::protobuf::MessageLite& request,
                          Ended done) = 0;
};

}  // namespace afar
