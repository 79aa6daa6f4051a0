#include "server/gateway/gateway.h"

#include <atomic>

#include "common/address.h"
#include "common/status.h"
#include "common/text.h"
#include "server/gateway/gateway_metrics.h"
#include "server/gateway/http_server.h"
#include "server/gateway/router.h"
#include "server/gateway/tls.h"
#include "server/gateway/upstream.h"

namespace afar {
namespace {

absl::Status BadAddress(const char* which, const char* example, const std::string& text) {
  return absl::InvalidArgumentError(absl::StrCat("expected the ", which, " as HOST:PORT, such as ",
                                                 example, ", not ", Quoted(text)));
}

absl::StatusOr<std::string> TargetOf(const std::string& text) {
  // First, so that a host may be called "dns".
  if (const std::optional<Address> address = ParseAddress(text);
      address && address->port != 0 && address->host != "unix-abstract") {
    return "dns:///" + ToString(*address);
  }
  for (const char* scheme : {"dns:", "ipv4:", "ipv6:", "unix:", "unix-abstract:"}) {
    if (text.starts_with(scheme)) return text;
  }
  return BadAddress("server", "127.0.0.1:50051", text);
}

absl::StatusOr<std::unique_ptr<Upstream>> MakeUpstream(const Gateway::Options& options,
                                                       const Address& http) {
  Upstream::Options upstream = {.tls = options.server_tls || !options.server_ca.empty(),
                                .authorities = options.server_ca};
  AFAR_ASSIGN_OR_RETURN(upstream.target, TargetOf(options.grpc_address));
  if (!options.server_ca.empty()) AFAR_RETURN_IF_ERROR(CheckAuthorities(options.server_ca));
  // A service without tokens trusts its own machine, and must not take the network for that.
  if (!IsLoopback(http)) upstream.anonymous = options.allow_anonymous ? "viewer" : "refuse";
  return Upstream::Create(std::move(upstream));
}

class RunningGateway final : public Gateway {
 public:
  explicit RunningGateway(size_t max_connections) : metrics_(max_connections) {}

  absl::Status Listen(Options options) {
    const std::optional<Address> http = ParseAddress(options.http_address);
    if (!http) return BadAddress("HTTP address", "127.0.0.1:8080", options.http_address);
    AFAR_ASSIGN_OR_RETURN(SitePolicy sites,
                          SitePolicy::Create(options.allowed_hosts, options.allowed_origins,
                                             /*tls=*/!options.tls_certificate.empty()));
    AFAR_ASSIGN_OR_RETURN(upstream_, MakeUpstream(options, *http));
    AFAR_ASSIGN_OR_RETURN(HttpServer::Handler router,
                          MakeRouter({.upstream = *upstream_,
                                      .metrics = metrics_,
                                      .draining = draining_,
                                      .sites = std::move(sites),
                                      .max_request_rate = options.max_request_rate,
                                      .recheck_time = options.recheck_time,
                                      .more_metrics = std::move(options.metrics)}));
    HttpServer::Options server = {.address = *http,
                                  .handler = std::move(router),
                                  .on_event = [this](HttpEvent event) { metrics_.Count(event); },
                                  .limits = {.connections = options.max_connections},
                                  .tls_certificate = std::move(options.tls_certificate),
                                  .tls_key = std::move(options.tls_key)};
    AFAR_ASSIGN_OR_RETURN(server_, HttpServer::Start(std::move(server)));
    return absl::OkStatus();
  }

  uint16_t port() const override { return server_->address().port; }
  std::string address() const override { return ToString(server_->address()); }

  void BeginDrain() override { draining_ = true; }

  void Drain(std::chrono::milliseconds timeout) override {
    BeginDrain();
    server_->Drain(timeout);
  }

 private:
  GatewayMetrics metrics_;
  std::atomic<bool> draining_ = false;
  std::unique_ptr<Upstream> upstream_;
  std::unique_ptr<HttpServer> server_;  // Last, so that it stops first.
};

}  // namespace

absl::StatusOr<std::unique_ptr<Gateway>> Gateway::Start(Options options) {
  if (options.max_connections == 0) {
    return absl::InvalidArgumentError("--max-connections must be at least 1");
  }
  auto gateway = std::make_unique<RunningGateway>(options.max_connections);
  AFAR_RETURN_IF_ERROR(gateway->Listen(std::move(options)));
  return gateway;
}

}  // namespace afar
