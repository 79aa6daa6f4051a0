#include "client/connection.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/time/clock.h>
#include <arpa/inet.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>

#include "common/address.h"
#include "common/retry_hint.h"
#include "common/status.h"
#include "common/text.h"
#include "common/text_file.h"

namespace afar {
namespace {

// The host of HOST:PORT, without an IPv6 address's brackets.
absl::StatusOr<std::string> HostOf(const std::string& address) {
  if (const auto parsed = ParseAddress(address); parsed && parsed->port != 0) return parsed->host;
  return absl::InvalidArgumentError(absl::StrCat(
      "expected the server as HOST:PORT, such as 127.0.0.1:50051, not ", Quoted(address)));
}

bool IsThisMachine(const std::string& host) {
  if (in_addr ipv4{}; inet_pton(AF_INET, host.c_str(), &ipv4) == 1) {
    return ntohl(ipv4.s_addr) >> 24 == IN_LOOPBACKNET || ipv4.s_addr == INADDR_ANY;
  }
  if (in6_addr ipv6{}; inet_pton(AF_INET6, host.c_str(), &ipv6) == 1) {
    return IN6_IS_ADDR_LOOPBACK(&ipv6) || IN6_IS_ADDR_UNSPECIFIED(&ipv6);
  }
  return absl::EqualsIgnoreCase(host, "localhost");
}

// Unlike WaitForConnected(), gives up as soon as the connection is refused.
bool BecomesReady(grpc::Channel& channel, absl::Duration timeout) {
  const auto deadline = absl::ToChronoTime(absl::Now() + timeout);
  while (true) {
    const grpc_connectivity_state state = channel.GetState(/*try_to_connect=*/true);
    if (state == GRPC_CHANNEL_READY) return true;
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE) return false;
    if (!channel.WaitForStateChange(state, deadline)) return false;
  }
}

// gRPC aborts on metadata that it cannot send. The error must not show the token.
absl::Status CheckToken(const std::string& token) {
  if (std::all_of(token.begin(), token.end(), absl::ascii_isgraph)) return absl::OkStatus();
  return absl::InvalidArgumentError("the token must be one word of printable ASCII");
}

bool UsesTls(const ClientOptions& options) { return options.tls || !options.ca_file.empty(); }

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> CredentialsOf(
    const ClientOptions& options) {
  if (!UsesTls(options)) return grpc::InsecureChannelCredentials();
  grpc::SslCredentialsOptions tls;
  if (!options.ca_file.empty()) {
    AFAR_ASSIGN_OR_RETURN(tls.pem_root_certs, ReadTextFile(options.ca_file));
    // With no roots at all, gRPC would trust the system's.
    if (!absl::StrContains(tls.pem_root_certs, "-----BEGIN CERTIFICATE-----")) {
      return absl::InvalidArgumentError(absl::StrCat(Printable(options.ca_file.string()),
                                                     ": it holds no certificate in PEM form"));
    }
  }
  return grpc::SslCredentials(tls);
}

grpc::ChannelArguments ArgumentsFor(const std::string& host) {
  grpc::ChannelArguments arguments;
  // A float still passes gRPC's default limit of 4 MiB at 640x560.
  arguments.SetMaxReceiveMessageSize(-1);
  // Channels that shared a socket would also share its flow control, its reconnection delay, and
  // the replica that a balancer chose for it.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  // By default, calls could fail for two minutes after a server came back.
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 3'000);
  // Calls without heartbeats would wait for ever on a server that lost power.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 20'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  if (IsThisMachine(host)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return arguments;
}

// A channel tells why it cannot connect only through a call that fails.
std::string CauseOfFailure(Connection& connection) {
  if (connection.channel()->GetState(false) != GRPC_CHANNEL_TRANSIENT_FAILURE) return "";
  grpc::ClientContext context;
  context.set_deadline(absl::ToChronoTime(absl::Now() + absl::Seconds(1)));
  v1::DescribeServerResponse response;
  return connection.stub().DescribeServer(&context, {}, &response).error_message();
}

absl::Status NoServer(const std::string& address, const ClientOptions& options,
                      const std::string& cause) {
  const std::string where = Printable(address);
  if (absl::StrContains(cause, "Peer name")) {
    return absl::UnavailableError(
        absl::StrCat("the certificate of the server at ", where, " is for another host name"));
  }
  if (UsesTls(options) && absl::StrContains(absl::AsciiStrToLower(cause), "handshake")) {
    return absl::UnavailableError(absl::StrCat(
        "the TLS handshake with ", where, " failed: check that the server uses TLS, and that ",
        options.ca_file.empty() ? "this system" : Printable(options.ca_file.string()),
        " vouches for its certificate"));
  }
  const bool hung_up = absl::StrContains(cause, "closed") || absl::StrContains(cause, "reset");
  return absl::UnavailableError(
      absl::StrCat("no server answers at ", where,
                   ": check that 'afar serve' is running, and that this is its gRPC address",
                   hung_up && !UsesTls(options) ? "; it may want TLS" : ""));
}

std::optional<std::chrono::milliseconds> RetryHintOf(const grpc::ClientContext& context) {
  const auto& trailers = context.GetServerTrailingMetadata();
  const auto found = trailers.find(kRetryHintTrailer);
  uint32_t milliseconds = 0;
  if (found == trailers.end() ||
      !absl::SimpleAtoi({found->second.data(), found->second.size()}, &milliseconds)) {
    return std::nullopt;
  }
  return std::chrono::milliseconds(milliseconds);
}

}  // namespace

struct Connection::Target {
  std::string address;
  std::string host;
  ClientOptions options;
  std::shared_ptr<grpc::ChannelCredentials> credentials;
};

absl::StatusOr<std::shared_ptr<Connection>> Connection::Open(const std::string& address,
                                                             const ClientOptions& options) {
  AFAR_ASSIGN_OR_RETURN(const std::string host, HostOf(address));
  AFAR_RETURN_IF_ERROR(CheckToken(options.token));
  AFAR_ASSIGN_OR_RETURN(const auto credentials, CredentialsOf(options));
  auto connection = std::make_shared<Connection>(
      std::make_shared<const Target>(Target{address, host, options, credentials}));
  if (!BecomesReady(*connection->channel(), options.connect_timeout)) {
    return NoServer(address, options, CauseOfFailure(*connection));
  }
  return connection;
}

Connection::Connection(std::shared_ptr<const Target> target)
    : target_(std::move(target)),
      channel_(grpc::CreateCustomChannel("dns:///" + target_->address, target_->credentials,
                                         ArgumentsFor(target_->host))),
      stub_(channel_) {}

const ClientOptions& Connection::options() const { return target_->options; }

void Connection::Authorize(grpc::ClientContext& context) const {
  if (!options().token.empty()) context.AddMetadata("authorization", "Bearer " + options().token);
}

void Connection::Prepare(grpc::ClientContext& context) const {
  Authorize(context);
  context.set_deadline(absl::ToChronoTime(absl::Now() + options().call_timeout));
}

absl::Status Connection::Explain(const grpc::Status& status,
                                 const grpc::ClientContext& context) const {
  if (status.ok()) return absl::OkStatus();
  // The two libraries number their codes alike.
  const auto code = static_cast<absl::StatusCode>(status.error_code());
  const std::string why = Printable(status.error_message());
  absl::Status error(code, why);
  if (code == absl::StatusCode::kUnavailable) {
    error = Unavailable(why);
  } else if (why.empty()) {
    error = {code, absl::StrCat(Name(), " answered ", absl::StatusCodeToString(code))};
  }
  if (const auto hint = RetryHintOf(context)) return WithRetryHint(error, *hint);
  return error;
}

absl::Status Connection::Unavailable(const std::string& why) const {
  return absl::UnavailableError(absl::StrCat(Name(), " is unavailable: ", why));
}

std::string Connection::Name() const { return "the server at " + Printable(target_->address); }

}  // namespace afar
