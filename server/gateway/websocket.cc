#include "server/gateway/websocket.h"

#include <boost/beast/core/buffers_to_string.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/websocket/stream.hpp>

#include <deque>
#include <utility>

namespace afar {

// Beast finds these two by their names, to close a stream of a type that it does not know.

inline void beast_close_socket(Transport& transport) { transport.Close(); }

template <class Handler>
void async_teardown(boost::beast::role_type /*role*/, Transport& transport, Handler&& handler) {
  const auto shared = std::make_shared<std::decay_t<Handler>>(std::forward<Handler>(handler));
  transport.Finish([shared](Transport::Error error, size_t /*bytes*/) { (*shared)(error); });
}

namespace {

namespace websocket = boost::beast::websocket;
using Task = Transport::Task;

// What a message takes in the queue, so that empty ones fill it too.
size_t Weight(const std::string& message) { return sizeof(std::string) + message.size(); }

class BeastWebSocket final : public WebSocket {
 public:
  explicit BeastWebSocket(Transport& transport) : transport_(transport), stream_(transport) {
    stream_.binary(true);
    stream_.auto_fragment(false);
    stream_.read_message_max(limits_.message_bytes);
    ExpectPongs(false);
  }

  void Answer(const BeastRequest& request, const std::string& subprotocol,
              MessageHandler on_first_message) {
    stream_.set_option(
        websocket::stream_base::decorator([subprotocol](websocket::response_type& response) {
          response.set(boost::beast::http::field::server, "afar");
          if (subprotocol.empty()) return;
          response.set(boost::beast::http::field::sec_websocket_protocol, subprotocol);
        }));
    transport_.CloseAfter(limits_.request_time);
    stream_.async_accept(request, transport_.Then([this, next = std::move(on_first_message)] {
      writing_ = false;
      if (closing_) return WriteNext();
      Receive([this, next](const std::string& message) {
        transport_.NeverTimeOut();
        next(message);
      });
    }));
  }

  void Receive(MessageHandler on_message) override {
    if (transport_.closed() || closing_) return;
    ExpectPongs(true);
    stream_.async_read(input_, transport_.Then([this, on_message = std::move(on_message)] {
      ExpectPongs(false);
      const std::string message = boost::beast::buffers_to_string(input_.data());
      input_.clear();
      if (!closing_) on_message(message);
    }));
  }

  void Send(std::string message, Task on_room) override {
    if (transport_.closed() || closing_) return;
    Queue(std::move(message));
    if (queued_bytes_ < room_bytes_) return on_room();
    on_room_ = std::move(on_room);
  }

  void KeepNoBacklog() override {
    room_bytes_ = 1;
    transport_.KeepNoBacklog();
  }

  void SendLast(std::string message) override {
    if (transport_.closed() || std::exchange(closing_, true)) return;
    on_room_ = nullptr;
    // A write that is stuck gets no longer than the ones after it.
    transport_.CloseAfter(limits_.closing_time);
    Queue(std::move(message));
  }

  void OnClosed() override { on_room_ = nullptr; }

 private:
  // Only a read finds them, so a client that is being held back would pass for a dead one.
  void ExpectPongs(bool expect) {
    stream_.set_option(websocket::stream_base::timeout{
        .handshake_timeout = limits_.request_time,
        .idle_timeout = expect ? limits_.stall_time : websocket::stream_base::none(),
        .keep_alive_pings = true});
  }

  void Queue(std::string message) {
    queued_bytes_ += Weight(message);
    queue_.push_back(std::move(message));
    if (!writing_) WriteNext();
  }

  void WriteNext() {
    writing_ = true;
    transport_.CloseAfter(closing_ ? limits_.closing_time : limits_.stall_time);
    if (queue_.empty()) {
      return stream_.async_close(websocket::close_code::normal,
                                 transport_.Then([this] { transport_.Close(); }));
    }
    stream_.async_write(boost::asio::buffer(queue_.front()),
                        transport_.Then([this] { Written(); }));
  }

  void Written() {
    queued_bytes_ -= Weight(queue_.front());
    queue_.pop_front();
    if (closing_ || !queue_.empty()) {
      WriteNext();
    } else {
      writing_ = false;
      transport_.NeverTimeOut();
    }
    if (on_room_ && queued_bytes_ < room_bytes_) std::exchange(on_room_, nullptr)();
  }

  Transport& transport_;
  const HttpLimits& limits_ = transport_.limits();
  websocket::stream<Transport&, /*deflateSupported=*/false> stream_;
  boost::beast::flat_buffer input_;
  std::deque<std::string> queue_;  // Its first message is being written.
  size_t queued_bytes_ = 0;
  size_t room_bytes_ = limits_.queued_bytes;  // With less than this queued, there is room.
  Task on_room_;
  bool writing_ = true;  // The answer to the upgrade, at first.
  bool closing_ = false;
};

}  // namespace

std::unique_ptr<WebSocket> WebSocket::Accept(Transport& transport, const BeastRequest& request,
                                             const std::string& subprotocol,
                                             MessageHandler on_first_message) {
  auto accepted = std::make_unique<BeastWebSocket>(transport);
  accepted->Answer(request, subprotocol, std::move(on_first_message));
  return accepted;
}

}  // namespace afar
