#pragma once

#include <boost/asio/buffer.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/container/static_vector.hpp>

#include <chrono>
#include <functional>
#include <memory>

#include "server/gateway/http_server.h"
#include "server/gateway/tls.h"

namespace afar {

// One client's bytes, with or without TLS, and a deadline. It is an Asio stream of one type either
// way, so Beast's templates are compiled once. It belongs to its loop's thread, and to a shared_ptr
// that someone keeps until it has closed.
class Transport : public std::enable_shared_from_this<Transport> {
 public:
  using Error = boost::system::error_code;
  using Task = std::function<void()>;
  using Done = std::function<void(Error, size_t bytes)>;
  using Socket = boost::asio::ip::tcp::socket;

  // What follows an operation: the next step, or the end if it failed. Having one type for all of
  // them also spares the compiler many copies of Beast's templates.
  struct Step {
    std::shared_ptr<Transport> transport;
    Task next;

    void operator()(Error error, size_t /*bytes*/ = 0) const {
      if (error || transport->closed()) return transport->Close();
      next();
    }
  };

  Transport(Socket socket, const HttpServer::Options& options);
  virtual ~Transport();

  Step Then(Task next) { return {.transport = shared_from_this(), .next = std::move(next)}; }

  // Runs `next` after the handshake, or without one if the client does not begin it.
  void StartTls(TlsContext& context, Task next);
  bool has_tls() const { return tls_ != nullptr; }

  // There is one deadline, and each call moves it. Only a fault is reported as kTimedOut.
  void CloseAfter(std::chrono::milliseconds time, bool is_fault = true);
  void NeverTimeOut();

  // Has the kernel, which would take megabytes, take little more than the link does.
  void KeepNoBacklog();

  // Says that no more bytes follow, and discards the client's until it has said so too: closing on
  // unread bytes resets the connection, and the client may lose the last answer.
  void Finish(Done done);

  void Close();
  bool closed() const { return closed_; }

  const HttpLimits& limits() const { return options_.limits; }

  void Read(boost::asio::mutable_buffer buffer, Done done);

  // Asio's AsyncReadStream and AsyncWriteStream.
  using executor_type = Socket::executor_type;
  executor_type get_executor() { return socket_.get_executor(); }

  template <class Buffers, class Handler>
  void async_read_some(const Buffers& buffers, Handler handler) {
    const auto pieces = Gather<boost::asio::mutable_buffer>(buffers);
    Read(pieces.empty() ? boost::asio::mutable_buffer() : pieces[0], Share(std::move(handler)));
  }

  template <class Buffers, class Handler>
  void async_write_some(const Buffers& buffers, Handler handler) {
    Write(Gather<boost::asio::const_buffer>(buffers), Share(std::move(handler)));
  }

 protected:
  // Called once, from Close().
  virtual void OnClosed() = 0;

 private:
  struct Tls;
  template <class Buffer>
  using Pieces = boost::container::static_vector<Buffer, 16>;

  template <class Buffer, class Buffers>
  static Pieces<Buffer> Gather(const Buffers& buffers) {
    Pieces<Buffer> pieces;
    for (auto each = boost::asio::buffer_sequence_begin(buffers);
         each != boost::asio::buffer_sequence_end(buffers) && pieces.size() < pieces.capacity();
         ++each) {
      if (const Buffer piece = *each; piece.size() > 0) pieces.push_back(piece);
    }
    return pieces;
  }

  // Beast's handlers cannot be copied, which std::function asks for.
  template <class Handler>
  static Done Share(Handler handler) {
    return [shared = std::make_shared<Handler>(std::move(handler))](Error error, size_t bytes) {
      (*shared)(error, bytes);
    };
  }

  void Write(const Pieces<boost::asio::const_buffer>& pieces, Done done);
  void Discard(Done done);
  void Fail(Done done);
  Done KeepingAlive(Done done);

  const HttpServer::Options& options_;
  Socket socket_;
  std::unique_ptr<Tls> tls_;
  boost::asio::steady_timer deadline_;
  bool input_ended_ = false;  // Asio reports the end once, and a second read would wait for ever.
  bool finishing_ = false;
  bool closed_ = false;
};

}  // namespace afar
