#include "server/gateway/connection.h"

#include <absl/strings/str_cat.h>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/post.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/write.hpp>

#include <algorithm>
#include <array>
#include <list>
#include <optional>
#include <utility>

#include "server/gateway/headers.h"
#include "server/gateway/websocket.h"

namespace afar {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;

constexpr size_t kReadBytes = 2048;
constexpr size_t kLargeBodyBytes = size_t{1} << 20;

// See HttpRequest::client.
std::string ClientOf(const Transport::Socket& socket) {
  Transport::Error ignored;  // A client that has gone gets no further.
  const asio::ip::address address = socket.remote_endpoint(ignored).address();
  if (address.is_v4() || address.to_v6().is_v4_mapped()) return address.to_string();
  asio::ip::address_v6::bytes_type bytes = address.to_v6().to_bytes();
  std::fill(bytes.begin() + 8, bytes.end(), 0);
  return asio::ip::address_v6(bytes).to_string();
}

class BeastConnection final : public Connection {
 public:
  BeastConnection(Site& site, Socket socket, std::string client)
      : Connection(std::move(socket), site.options),
        site_(site),
        keep_running_(site.loop.get_executor()),
        client_(std::move(client)),
        over_limit_(site.open.size() - site.over_limit >= limits().connections) {}

  void Start() {
    site_.open.insert(Self());
    if (over_limit_) ++site_.over_limit;
    site_.options.on_event(HttpEvent::kOpened);
    CloseAfter(over_limit_ ? limits().closing_time : limits().request_time);
    if (site_.tls) return StartTls(*site_.tls, [this] { AwaitRequest(); });
    AwaitRequest();
  }

  void Drain() override {
    keep_alive_ = false;
    if (state_ == State::kNew || state_ == State::kIdle) return Close();
    if (const Task task = std::exchange(on_drain_, nullptr)) task();
  }

  void Post(Task task) override { asio::post(site_.loop, std::move(task)); }

  void After(std::chrono::milliseconds time, Task task) override {
    if (closed()) return;
    const auto timer = timers_.emplace(timers_.end(), site_.loop, time);
    timer->async_wait([this, self = Self(), timer, task = std::move(task)](Error /*error*/) {
      timers_.erase(timer);
      if (!closed()) task();
    });
  }

  void OnClose(Task task) override {
    if (closed()) return task();
    on_close_ = std::move(task);
    if (!websocket_) ReadMore();
  }

  void OnDrain(Task task) override {
    if (closed()) return;
    if (site_.draining) return task();
    on_drain_ = std::move(task);
  }

  void Respond(HttpResponse response) override {
    if (closed()) return;
    on_close_ = nullptr;
    if (response.body.size() >= kLargeBodyBytes) {
      if (site_.unsent_bytes >= limits().unsent_bytes) {
        HttpResponse full =
            ErrorResponse(absl::UnavailableError("too many downloads are under way"));
        full.shared_with = std::move(response.shared_with);
        response = std::move(full);
      }
      unsent_bytes_ = response.body.size();
      site_.unsent_bytes += unsent_bytes_;
    }
    response_ = ToBeast(std::move(response), parser_->get(), keep_alive_);
    serializer_.emplace(*response_);
    WriteResponse();
  }

  void AcceptWebSocket(const std::string& subprotocol, MessageHandler on_first_message) override {
    // The upgrade was pipelined behind another request, whose read would take its first bytes.
    if (reading_) return Refuse(400, "a WebSocket's request must wait for the answers before it");
    input_ = {};
    websocket_ = WebSocket::Accept(*this, parser_->get(), subprotocol, std::move(on_first_message));
  }

  void Receive(MessageHandler on_message) override {
    if (websocket_) websocket_->Receive(std::move(on_message));
  }
  void Send(std::string message, Task on_room) override {
    if (websocket_) websocket_->Send(std::move(message), std::move(on_room));
  }
  void KeepNoBacklog() override {
    if (websocket_) websocket_->KeepNoBacklog();
  }
  void SendLast(std::string message) override {
    if (websocket_) websocket_->SendLast(std::move(message));
  }

 private:
  // kNew and kIdle have no byte of the first, or of a later, request.
  enum class State { kNew, kIdle, kReadingHeader, kAnswering };

  std::shared_ptr<Connection> Self() {
    return std::static_pointer_cast<Connection>(shared_from_this());
  }

  void OnClosed() override {
    const std::shared_ptr<Connection> self = Self();
    site_.unsent_bytes -= std::exchange(unsent_bytes_, 0);
    on_drain_ = nullptr;
    for (asio::steady_timer& timer : timers_) timer.cancel();
    if (websocket_) websocket_->OnClosed();
    if (const Task task = std::exchange(on_close_, nullptr)) task();
    site_.open.erase(self);
    if (over_limit_) --site_.over_limit;
    site_.options.on_event(HttpEvent::kClosed);
    if (site_.open.empty() && site_.on_all_closed) site_.on_all_closed();
  }

  void AwaitRequest() {
    parser_.emplace();
    parser_->header_limit(limits().header_bytes);
    parser_->body_limit(UINT64_MAX);  // No body is ever read.
    parsed_bytes_ = 0;
    Parse();
  }

  // It also reads while an answer is prepared: a client that leaves should not keep a still
  // rendering, and only TLS can tell its farewell from a next request.
  void ReadMore() {
    if (reading_ || input_.size() > limits().header_bytes) return;
    reading_ = true;
    Read(asio::buffer(chunk_), [this](Error error, size_t bytes) {
      reading_ = false;
      // An answer that is being written is finished first.
      if (closed() || (error && state_ == State::kAnswering && !on_close_)) return;
      if (error) return Close();
      input_.commit(asio::buffer_copy(input_.prepare(bytes), asio::buffer(chunk_)));
      if (state_ != State::kAnswering) return Parse();
      if (on_close_) ReadMore();
    });
  }

  void Parse() {
    if (input_.size() == 0) return ReadMore();
    if (state_ == State::kIdle) CloseAfter(limits().request_time);
    state_ = State::kReadingHeader;
    Error error;
    const size_t used = parser_->put(input_.data(), error);
    input_.consume(used);
    parsed_bytes_ += used;
    // Beast's own limit forgets the lines that earlier calls have parsed.
    const bool partial = error == http::error::need_more;
    if (error == http::error::header_limit ||
        parsed_bytes_ + (partial ? input_.size() : 0) > limits().header_bytes) {
      return Refuse(
          431, absl::StrCat("the URL and headers are over ", limits().header_bytes, " bytes long"));
    }
    if (partial) return ReadMore();
    if (error) return Refuse(400, "this is not a plain HTTP/1.1 request");
    Handle(parser_->get());
  }

  void Handle(const BeastRequest& header) {
    if (site_.tls && !has_tls()) return Refuse(400, "this port speaks TLS: use https://");
    absl::StatusOr<HttpRequest> request = FromBeast(header);
    if (!request.ok()) return Refuse(400, std::string(request.status().message()));
    request->has_body = !parser_->is_done();
    request->client = client_;
    request->over_limit = over_limit_;
    // An unread body would be taken for the next request.
    keep_alive_ = parser_->is_done() && parser_->keep_alive() && !over_limit_ && !site_.draining;
    state_ = State::kAnswering;
    NeverTimeOut();
    site_.options.handler(*request, Self());
  }

  void Refuse(int http_status, const std::string& why) {
    site_.options.on_event(HttpEvent::kMalformedRequest);
    state_ = State::kAnswering;
    keep_alive_ = false;
    Respond(ErrorResponse(absl::InvalidArgumentError(why), http_status));
  }

  // Piece by piece, so that the deadline is on progress and a slow link still gets a large still.
  void WriteResponse() {
    if (!serializer_->is_done()) {
      CloseAfter(limits().stall_time);
      Transport& stream = *this;
      return http::async_write_some(stream, *serializer_, Then([this] { WriteResponse(); }));
    }
    serializer_.reset();
    response_.reset();
    site_.unsent_bytes -= std::exchange(unsent_bytes_, 0);
    if (!keep_alive_) return Finish(Then([this] { Close(); }));
    state_ = State::kIdle;
    CloseAfter(limits().idle_time, /*is_fault=*/false);
    AwaitRequest();
  }

  Site& site_;
  asio::executor_work_guard<asio::io_context::executor_type> keep_running_;
  const std::string client_;
  const bool over_limit_;
  State state_ = State::kNew;
  Task on_close_;
  Task on_drain_;
  std::list<asio::steady_timer> timers_;

  std::array<char, kReadBytes> chunk_{};  // Apart from `input_`, which may change during a read.
  boost::beast::flat_buffer input_;
  bool reading_ = false;
  std::optional<http::request_parser<http::empty_body>> parser_;
  size_t parsed_bytes_ = 0;

  std::optional<BeastResponse> response_;
  std::optional<http::response_serializer<http::string_body>> serializer_;
  size_t unsent_bytes_ = 0;  // This connection's share of the site's.
  bool keep_alive_ = false;

  std::unique_ptr<WebSocket> websocket_;
};

}  // namespace

void Connection::Open(Site& site, Socket socket) {
  std::string client = ClientOf(socket);
  // Whichever thread lets go last, Beast's timers must be destroyed on this one.
  const std::shared_ptr<BeastConnection> connection(
      new BeastConnection(site, std::move(socket), std::move(client)),
      [](BeastConnection* unused) { unused->Post([unused] { delete unused; }); });
  connection->Start();
}

}  // namespace afar
