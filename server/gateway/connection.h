#pragma once

#include <functional>
#include <memory>
#include <set>

#include "server/gateway/http_server.h"
#include "server/gateway/transport.h"

// The inside of HttpServer: one client's requests and answers.

namespace afar {

class Connection;

// What a server's connections share. It belongs to the loop's thread.
struct Site {
  HttpServer::Options options;
  std::shared_ptr<TlsContext> tls;  // Null without TLS.
  boost::asio::io_context loop{1};
  std::set<std::shared_ptr<Connection>> open;
  size_t over_limit = 0;  // Of those.
  size_t unsent_bytes = 0;
  bool draining = false;
  std::function<void()> on_all_closed;  // May be empty.
};

class Connection : public HttpConnection, public Transport {
 public:
  using Task = HttpConnection::Task;
  using Transport::Transport;

  // Serves a new client, which is in `site.open` until it closes.
  static void Open(Site& site, Socket socket);

  // Closes now if it is idle, and else as soon as it can.
  virtual void Drain() = 0;
};

}  // namespace afar
