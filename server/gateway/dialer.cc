#include "server/gateway/dialer.h"

#include <absl/strings/numbers.h>
#include <grpcpp/create_channel.h>
#include <spdlog/spdlog.h>

#include <utility>

#include "common/retry_hint.h"
#include "common/text.h"

namespace afar {
namespace {

struct Completion {
  std::shared_ptr<HttpConnection> connection;
  std::function<void(bool ok)> next;
};

std::shared_ptr<grpc::ChannelCredentials> CredentialsFor(const Upstream::Options& options) {
  if (!options.tls) return grpc::InsecureChannelCredentials();
  return grpc::SslCredentials({.pem_root_certs = options.authorities});
}

}  // namespace

Dialer::Dialer(Upstream::Options options)
    : options_(std::move(options)),
      credentials_(CredentialsFor(options_)),
      thread_([this] { Poll(); }) {}

Dialer::~Dialer() {
  queue_.Shutdown();
  thread_.join();
}

std::shared_ptr<grpc::Channel> Dialer::NewChannel() const {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  // The service is a neighbour: a proxy meant for the internet could not reach it.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // By default gRPC would wait up to two minutes to notice that the service is back.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  // Without pings, a still would wait its whole deadline for a machine that has lost power.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // Channels with equal arguments would otherwise share a connection.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_CHANNELZ, 0);
  return grpc::CreateCustomChannel(options_.target, credentials_, arguments);
}

std::shared_ptr<grpc::Channel> Dialer::SharedChannel() {
  // A failed channel refuses calls until its next attempt has succeeded, which takes seconds while
  // no call polls it. A new one tries at once, and looks the name up again.
  if (shared_->GetState(false) == GRPC_CHANNEL_TRANSIENT_FAILURE && redials_.Take().count() == 0) {
    shared_ = NewChannel();
  }
  return shared_;
}

void Dialer::AddMetadata(const Upstream::Caller& caller, grpc::ClientContext& context) const {
  if (!caller.token.empty()) context.AddMetadata("authorization", "Bearer " + caller.token);
  if (!options_.anonymous.empty()) context.AddMetadata("afar-anonymous", options_.anonymous);
}

void* Dialer::Tag(std::shared_ptr<HttpConnection> connection, std::function<void(bool ok)> next) {
  return new Completion{.connection = std::move(connection), .next = std::move(next)};
}

void Dialer::Poll() {
  void* tag = nullptr;
  bool ok = false;
  while (queue_.Next(&tag, &ok)) {
    auto* completion = static_cast<Completion*>(tag);
    // The task may destroy the completion, and the server with it, before Post() returns.
    const std::shared_ptr<HttpConnection> connection = completion->connection;
    connection->Post([completion, ok] { std::unique_ptr<Completion>(completion)->next(ok); });
  }
}

absl::Status Dialer::Explain(const grpc::Status& status, const grpc::ClientContext& context,
                             grpc::Channel& channel) {
  if (status.ok()) return absl::OkStatus();
  // The two libraries number their codes alike.
  absl::Status error(static_cast<absl::StatusCode>(status.error_code()),
                     Printable(status.error_message()));
  const auto& trailers = context.GetServerTrailingMetadata();
  if (const auto hint = trailers.find(kRetryHintTrailer); hint != trailers.end()) {
    uint32_t milliseconds = 0;
    if (absl::SimpleAtoi({hint->second.data(), hint->second.size()}, &milliseconds)) {
      return WithRetryHint(error, std::chrono::milliseconds(milliseconds));
    }
  }
  if (!absl::IsUnavailable(error) || channel.GetState(false) == GRPC_CHANNEL_READY) return error;
  // gRPC's own words would tell any browser the addresses behind the gateway.
  if (warnings_.Take().count() == 0) {
    spdlog::warn("the gateway cannot reach {}: {}", Printable(options_.target),
                 std::string(error.message()));
  }
  return absl::UnavailableError("the gateway cannot reach the render service");
}

}  // namespace afar
