#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "common/address.h"
#include "server/gateway/http.h"

// A small HTTP/1.1 and WebSocket server on one thread. Boost.Beast is slow to compile and stays
// behind this header.

namespace afar {

// One client. Call everything but Post() on the server's thread, where every callback runs too.
// Once the connection has closed, calls do nothing and pending callbacks are dropped.
class HttpConnection {
 public:
  using Task = std::function<void()>;
  using MessageHandler = std::function<void(const std::string& message)>;

  virtual ~HttpConnection() = default;

  // Runs `task` on the server's thread, closed or not. Any thread may call this.
  virtual void Post(Task task) = 0;

  // Runs `task` once `time` has passed.
  virtual void After(std::chrono::milliseconds time, Task task) = 0;

  // Runs `task`, in place of any earlier one, if the connection closes before this request has had
  // its Respond().
  virtual void OnClose(Task task) = 0;

  // Answers the request.
  virtual void Respond(HttpResponse response) = 0;

  // Answers it by becoming a WebSocket, on which the client must speak first. `subprotocol` is one
  // of the request's, or empty.
  virtual void AcceptWebSocket(const std::string& subprotocol, MessageHandler on_first_message) = 0;

  // The rest is for WebSockets.

  // One Receive() may be pending at a time, so a slow receiver holds the client back. Only while
  // one is pending is the client pinged, and is its leaving noticed.
  virtual void Receive(MessageHandler on_message) = 0;

  // Queues `message`, and runs `on_room`, now or later, when the queue has room for another.
  virtual void Send(std::string message, Task on_room) = 0;

  // For news that gets stale: from now on there is room only once all has been sent.
  virtual void KeepNoBacklog() = 0;

  // Queues `message`, and closes the WebSocket after it. Nothing more is received or queued.
  virtual void SendLast(std::string message) = 0;

  // Runs `task`, in place of any earlier one, when the server drains, or now if it does. The
  // server then waits for the WebSocket to close.
  virtual void OnDrain(Task task) = 0;
};

struct HttpLimits {
  size_t connections = 1024;
  // Past the limit, this many more get one answer each, so that they can be told. Yet more wait to
  // be accepted.
  size_t spare_connections = 64;
  // The request line and headers together.
  size_t header_bytes = size_t{16} << 10;
  // One WebSocket message from a client.
  size_t message_bytes = size_t{64} << 10;
  // The messages that wait for one WebSocket's reader. The one that passes it is still queued.
  size_t queued_bytes = size_t{8} << 20;
  // The large bodies that wait for their readers, together. Past it, one more is refused.
  size_t unsent_bytes = size_t{2} << 30;
  // For the TLS handshake and a request together, for a later request from its first byte, and for
  // a WebSocket's first message.
  std::chrono::milliseconds request_time = std::chrono::seconds(10);
  // For a kept connection's next request to begin.
  std::chrono::milliseconds idle_time = std::chrono::seconds(30);
  // For a client that takes no more bytes, or answers no ping.
  std::chrono::milliseconds stall_time = std::chrono::seconds(60);
  // For each step of a connection that is on its way out.
  std::chrono::milliseconds closing_time = std::chrono::seconds(3);
};

// What happens to connections, apart from their requests.
enum class HttpEvent { kOpened, kClosed, kTimedOut, kFailedHandshake, kMalformedRequest };

class HttpServer {
 public:
  // Must lead to one Respond() or AcceptWebSocket(), now or later, and must not wait.
  using Handler = std::function<void(const HttpRequest&, const std::shared_ptr<HttpConnection>&)>;

  struct Options {
    Address address;
    Handler handler;
    std::function<void(HttpEvent)> on_event = [](HttpEvent /*event*/) {};
    HttpLimits limits;
    // PEM text. With neither, there is no TLS.
    std::string tls_certificate;
    std::string tls_key;
  };

  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(Options options);

  // Closes every connection, then waits until nobody holds one.
  virtual ~HttpServer() = default;

  // As bound.
  virtual const Address& address() const = 0;

  // Stops listening, closes idle connections and runs the WebSockets' OnDrain() tasks. Then waits
  // up to `timeout` for the connections to close, as each does after its answer.
  virtual void Drain(std::chrono::milliseconds timeout) = 0;
};

}  // namespace afar
