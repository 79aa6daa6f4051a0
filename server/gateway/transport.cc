#include "server/gateway/transport.h"

#include <boost/asio/post.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <netinet/tcp.h>

#include <array>

namespace afar {
namespace {

namespace asio = boost::asio;

// The first byte of every TLS connection, and of no HTTP request.
constexpr char kHandshakeRecord = 0x16;

}  // namespace

struct Transport::Tls : asio::ssl::stream<Socket&> {
  using stream::stream;
};

Transport::Transport(Socket socket, const HttpServer::Options& options)
    : options_(options), socket_(std::move(socket)), deadline_(socket_.get_executor()) {
  Error ignored;
  socket_.set_option(asio::ip::tcp::no_delay(true), ignored);
}

Transport::~Transport() = default;

void Transport::StartTls(TlsContext& context, Task next) {
  const auto first = std::make_shared<char>();
  socket_.async_receive(asio::buffer(first.get(), 1), Socket::message_peek,
                        Then([this, &context, first, next = std::move(next)] {
                          if (*first != kHandshakeRecord) return next();
                          tls_ = std::make_unique<Tls>(socket_, context);
                          tls_->async_handshake(Tls::server,
                                                [this, step = Then(next)](Error error) {
                                                  if (error && !closed_)
                                                    options_.on_event(HttpEvent::kFailedHandshake);
                                                  step(error);
                                                });
                        }));
}

void Transport::CloseAfter(std::chrono::milliseconds time, bool is_fault) {
  if (closed_ || finishing_) return;
  deadline_.expires_after(time);
  deadline_.async_wait([this, self = shared_from_this(), is_fault](Error error) {
    // The deadline may have moved while this was queued.
    if (error || closed_ || deadline_.expiry() > std::chrono::steady_clock::now()) return;
    if (is_fault) options_.on_event(HttpEvent::kTimedOut);
    Close();
  });
}

void Transport::NeverTimeOut() {
  if (!finishing_) deadline_.expires_at(std::chrono::steady_clock::time_point::max());
}

void Transport::KeepNoBacklog() {
  const int unsent_bytes = 1024;
  // It fails only for a socket that has closed.
  setsockopt(socket_.native_handle(), IPPROTO_TCP, TCP_NOTSENT_LOWAT, &unsent_bytes,
             sizeof(unsent_bytes));
}

void Transport::Finish(Done done) {
  if (closed_ || input_ended_) return Fail(std::move(done));
  CloseAfter(limits().closing_time, /*is_fault=*/false);
  finishing_ = true;
  if (!tls_) return Discard(KeepingAlive(std::move(done)));
  tls_->async_shutdown([this, done = KeepingAlive(std::move(done))](Error error) {
    // OpenSSL objects if the client is still sending.
    if (error.category() == asio::error::get_ssl_category()) return Discard(done);
    done({}, 0);
  });
}

void Transport::Discard(Done done) {
  Error ignored;
  socket_.shutdown(Socket::shutdown_send, ignored);
  const auto bytes = std::make_shared<std::array<char, 4096>>();
  socket_.async_read_some(asio::buffer(*bytes), Done([this, bytes, done = std::move(done)](
                                                         Error error, size_t /*bytes*/) {
                            if (error) return done({}, 0);
                            Discard(done);
                          }));
}

void Transport::Close() {
  if (std::exchange(closed_, true)) return;
  Error ignored;
  socket_.close(ignored);
  deadline_.cancel();
  OnClosed();
}

void Transport::Read(asio::mutable_buffer buffer, Done done) {
  if (closed_ || input_ended_) return Fail(std::move(done));
  Done next = KeepingAlive([this, done = std::move(done)](Error error, size_t bytes) {
    if (error) input_ended_ = true;
    if (error && finishing_) Close();
    done(error, bytes);
  });
  if (tls_) return tls_->async_read_some(buffer, std::move(next));
  socket_.async_read_some(buffer, std::move(next));
}

void Transport::Write(const Pieces<asio::const_buffer>& pieces, Done done) {
  if (closed_) return Fail(std::move(done));
  if (tls_) return tls_->async_write_some(pieces, KeepingAlive(std::move(done)));
  socket_.async_write_some(pieces, KeepingAlive(std::move(done)));
}

// Beast may ping a closed transport that nobody holds any more, so this must not share it.
void Transport::Fail(Done done) {
  asio::post(get_executor(), [done = std::move(done)] { done(asio::error::operation_aborted, 0); });
}

// Beast's pings hold nothing, and a TLS operation uses its stream until it has ended.
Transport::Done Transport::KeepingAlive(Done done) {
  return [self = shared_from_this(), done = std::move(done)](Error error, size_t bytes) {
    done(error, bytes);
  };
}

}  // namespace afar
