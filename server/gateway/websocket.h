#pragma once

#include <memory>
#include <string>

#include "server/gateway/headers.h"
#include "server/gateway/transport.h"

namespace afar {

// The WebSocket half of an HttpConnection, which says what these calls do.
class WebSocket {
 public:
  using MessageHandler = HttpConnection::MessageHandler;

  // Answers `request`. The result must live as long as `transport`, and no longer.
  static std::unique_ptr<WebSocket> Accept(Transport& transport, const BeastRequest& request,
                                           const std::string& subprotocol,
                                           MessageHandler on_first_message);

  virtual ~WebSocket() = default;

  virtual void Receive(MessageHandler on_message) = 0;
  virtual void Send(std::string message, Transport::Task on_room) = 0;
  virtual void KeepNoBacklog() = 0;
  virtual void SendLast(std::string message) = 0;

  // Drops the callback that waits for room, which may hold the transport.
  virtual void OnClosed() = 0;
};

}  // namespace afar
