#include "server/service/grpc_host.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/server_builder_option.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <openssl/pem.h>

#include <mutex>

#include "common/status.h"
#include "server/service/request_limits.h"

namespace afar {
namespace {

constexpr char kServiceName[] = "afar.v1.RenderService";

constexpr std::pair<const char*, int> kChannelArguments[] = {
    {GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 10'000},
    {GRPC_ARG_MAX_CONNECTION_IDLE_MS, 300'000},
    {GRPC_ARG_MAX_METADATA_SIZE, 8192},
    // For calls that have no heartbeats, such as a long still.
    {GRPC_ARG_KEEPALIVE_TIME_MS, 30'000},
    {GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000},
    {GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0},
    // Clients may ping every five seconds.
    {GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 4000},
};

// A request is read before its token is checked, so all that are half read share this much.
constexpr size_t kTransportBytes = size_t{1} << 30;
constexpr int kMaxBlockingThreads = 64;  // For LibraryService and reflection.

void SetUpGrpc() {
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  // Otherwise anyone could fill the log, with a line for each bad handshake.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
}

class WithoutReflection final : public grpc::ServerBuilderOption {
  void UpdateArguments(grpc::ChannelArguments* /*arguments*/) override {}
  void UpdatePlugins(std::vector<std::unique_ptr<grpc::ServerBuilderPlugin>>* plugins) override {
    std::erase_if(*plugins,
                  [](const auto& plugin) { return plugin->name() == "proto_server_reflection"; });
  }
};

// gRPC would only find out at each handshake.
bool IsKeyOf(const std::string& certificate_pem, const std::string& key_pem) {
  const auto reader = [](const std::string& text) {
    return std::unique_ptr<BIO, decltype(&BIO_free)>(
        BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free);
  };
  char no_password[] = "";
  X509* certificate =
      PEM_read_bio_X509(reader(certificate_pem).get(), nullptr, nullptr, no_password);
  EVP_PKEY* key = PEM_read_bio_PrivateKey(reader(key_pem).get(), nullptr, nullptr, no_password);
  const bool matches =
      certificate != nullptr && key != nullptr && X509_check_private_key(certificate, key) == 1;
  X509_free(certificate);
  EVP_PKEY_free(key);
  return matches;
}

std::shared_ptr<grpc::ServerCredentials> CredentialsFor(const GrpcHost::Options& options) {
  if (options.tls_certificate.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls;
  tls.pem_key_cert_pairs.push_back({options.tls_key, options.tls_certificate});
  return grpc::SslServerCredentials(tls);
}

}  // namespace

GrpcHost::GrpcHost() = default;
GrpcHost::~GrpcHost() = default;

absl::StatusOr<std::unique_ptr<GrpcHost>> GrpcHost::Start(
    const Options& options, const std::vector<grpc::Service*>& services, Listener& listener) {
  if (!options.tls_certificate.empty() && !IsKeyOf(options.tls_certificate, options.tls_key)) {
    return absl::InvalidArgumentError("the TLS key is not the certificate's, or one is unreadable");
  }
  static std::once_flag once;
  std::call_once(once, SetUpGrpc);
  std::unique_ptr<GrpcHost> host(new GrpcHost());
  grpc::ServerBuilder builder;
  host->acceptor_ = builder.experimental().AddExternalConnectionAcceptor(
      grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
      CredentialsFor(options));
  if (!options.local_target.empty()) {
    builder.AddListeningPort(options.local_target, grpc::InsecureServerCredentials());
  }
  for (const auto& [name, value] : kChannelArguments) builder.AddChannelArgument(name, value);
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  builder.SetResourceQuota(
      grpc::ResourceQuota().Resize(kTransportBytes).SetMaxThreads(kMaxBlockingThreads));
  if (!options.reflection) builder.SetOption(std::make_unique<WithoutReflection>());
  for (grpc::Service* service : services) builder.RegisterService(service);
  host->server_ = builder.BuildAndStart();
  if (host->server_ == nullptr) {
    return absl::UnavailableError("gRPC cannot start; GRPC_VERBOSITY=error says why");
  }
  host->SetServing(false);
  const auto hand_over = [acceptor = host->acceptor_.get()](int listening, int connection) {
    grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters parameters;
    parameters.listener_fd = listening;
    parameters.fd = connection;
    acceptor->HandleNewConnection(&parameters);
  };
  AFAR_RETURN_IF_ERROR(listener.Start(options.max_connections, hand_over));
  return host;
}

void GrpcHost::SetServing(bool serving) {
  for (const char* name : {"", kServiceName}) {
    server_->GetHealthCheckService()->SetServingStatus(name, serving);
  }
}

void GrpcHost::Shutdown(std::chrono::milliseconds grace) {
  server_->Shutdown(std::chrono::system_clock::now() + grace);
}

}  // namespace afar
