#include "server/gateway/http_server.h"

#include <absl/strings/str_cat.h>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/post.hpp>
#include <fcntl.h>

#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "common/status.h"
#include "common/text.h"
#include "server/gateway/connection.h"

namespace afar {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using Error = Transport::Error;

constexpr auto kAcceptRetryTime = std::chrono::milliseconds(50);

class Server final : public HttpServer {
 public:
  Server(Options options, std::shared_ptr<TlsContext> tls)
      : site_{.options = std::move(options), .tls = std::move(tls)} {}

  ~Server() override {
    if (!thread_.joinable()) return;
    Post([this] {
      StopListening();
      for (const auto& connection : std::set(site_.open)) connection->Close();
      keep_running_.reset();
    });
    thread_.join();
  }

  Error Listen() {
    Error error;
    const Address& wanted = site_.options.address;
    const auto found =
        tcp::resolver(site_.loop)
            .resolve(wanted.host, absl::StrCat(wanted.port), tcp::resolver::numeric_service, error);
    if (error) return error;
    // Of the two addresses of "localhost", take the one that every client tries.
    tcp::endpoint endpoint = *found.begin();
    for (const auto& entry : found) {
      if (!endpoint.address().is_v4() && entry.endpoint().address().is_v4()) endpoint = entry;
    }
    acceptor_.open(endpoint.protocol(), error);
    if (!error) acceptor_.set_option(tcp::acceptor::reuse_address(true), error);
    if (!error) acceptor_.bind(endpoint, error);
    if (!error) acceptor_.listen(tcp::acceptor::max_listen_connections, error);
    if (!error) endpoint = acceptor_.local_endpoint(error);
    if (error) return error;
    KeepFromChildren(acceptor_.native_handle());
    address_ = {.host = endpoint.address().to_string(), .port = endpoint.port()};
    Accept();
    thread_ = std::thread([this] { site_.loop.run(); });
    return error;
  }

  const Address& address() const override { return address_; }

  void Drain(std::chrono::milliseconds timeout) override {
    Post([this] {
      StopListening();
      site_.draining = true;
      site_.on_all_closed = [this] { Reach(Stage::kDrained); };
      for (const auto& connection : std::set(site_.open)) connection->Drain();
      Reach(site_.open.empty() ? Stage::kDrained : Stage::kDraining);
    });
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return stage_ != Stage::kServing; });
    changed_.wait_for(lock, timeout, [this] { return stage_ == Stage::kDrained; });
  }

 private:
  enum class Stage { kServing, kDraining, kDrained };

  // Asio's sockets would stay open in a child process, such as a compile, after they close here.
  static void KeepFromChildren(int descriptor) { fcntl(descriptor, F_SETFD, FD_CLOEXEC); }

  void Post(Transport::Task task) { asio::post(site_.loop, std::move(task)); }

  void Reach(Stage stage) {
    const std::lock_guard lock(mutex_);
    stage_ = stage;
    changed_.notify_all();
  }

  void StopListening() {
    Error ignored;
    acceptor_.close(ignored);
    retry_.cancel();
  }

  void Accept() {
    const HttpLimits& limits = site_.options.limits;
    if (site_.open.size() >= limits.connections + limits.spare_connections) return AcceptLater();
    acceptor_.async_accept([this](Error error, tcp::socket socket) {
      if (!acceptor_.is_open()) return;
      if (error) return AcceptLater();  // Out of file descriptors, most likely.
      KeepFromChildren(socket.native_handle());
      Connection::Open(site_, std::move(socket));
      Accept();
    });
  }

  void AcceptLater() {
    retry_.expires_after(kAcceptRetryTime);
    retry_.async_wait([this](Error /*error*/) {
      if (acceptor_.is_open()) Accept();
    });
  }

  Site site_;
  asio::executor_work_guard<asio::io_context::executor_type> keep_running_{
      site_.loop.get_executor()};
  tcp::acceptor acceptor_{site_.loop};
  asio::steady_timer retry_{site_.loop};
  Address address_;
  std::mutex mutex_;
  std::condition_variable changed_;
  Stage stage_ = Stage::kServing;  // Guarded by `mutex_`.
  std::thread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(Options options) {
  std::shared_ptr<TlsContext> tls;
  if (!options.tls_certificate.empty() || !options.tls_key.empty()) {
    AFAR_ASSIGN_OR_RETURN(tls, MakeTlsContext(options.tls_certificate, options.tls_key));
  }
  const std::string address = Printable(ToString(options.address));
  auto server = std::make_unique<Server>(std::move(options), std::move(tls));
  if (const Error error = server->Listen()) {
    return absl::UnavailableError(
        absl::StrCat("cannot listen for HTTP on ", address, ": ", error.message()));
  }
  return server;
}

}  // namespace afar
