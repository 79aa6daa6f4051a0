#include "server/commands/serving_flags.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <grpc/grpc.h>
#include <sys/resource.h>

#include <csignal>
#include <thread>

#include "common/file.h"
#include "common/status.h"
#include "common/stop_signals.h"
#include "common/text.h"
#include "renderer/egl/egl_context.h"
#include "server/commands/scene_flags.h"
#include "server/encode/codec_names.h"
#include "server/runtime/log.h"

namespace afar {
namespace {

constexpr int kMostSeconds = 30 * 24 * 3600;

template <class Duration>
void SecondsFlag(Arguments& arguments, const char* name, const char* help, Duration& target) {
  arguments.Custom(name, "SECONDS", help, [&target](const std::string& text) -> absl::Status {
    double seconds = 0;
    AFAR_RETURN_IF_ERROR(ParseValue(text, seconds));
    if (seconds < 0 || seconds > kMostSeconds) {
      return absl::InvalidArgumentError(
          absl::StrCat("expected from 0 to ", kMostSeconds, " seconds, not ", Quoted(text)));
    }
    target = std::chrono::ceil<Duration>(std::chrono::duration<double>(seconds));
    return absl::OkStatus();
  });
}

template <class Bytes>
void MebibytesFlag(Arguments& arguments, const char* name, const char* help, Bytes& target) {
  arguments.Custom(name, "MIB", help, [&target](const std::string& text) -> absl::Status {
    uint32_t mebibytes = 0;
    AFAR_RETURN_IF_ERROR(ParseValue(text, mebibytes));
    target = uint64_t{mebibytes} << 20;
    return absl::OkStatus();
  });
}

absl::Status ParseCodecs(const std::string& text, std::vector<v1::Codec>& codecs) {
  codecs.clear();
  for (const absl::string_view name : absl::StrSplit(text, ',')) {
    AFAR_ASSIGN_OR_RETURN(codecs.emplace_back(),
                          ParseCodecName(std::string(absl::StripAsciiWhitespace(name))));
  }
  return absl::OkStatus();
}

LogLevel LevelNamed(const std::string& name) {
  if (name == "debug") return LogLevel::kDebug;
  if (name == "warn") return LogLevel::kWarn;
  return name == "error" ? LogLevel::kError : LogLevel::kInfo;
}

// The usual 1,024 would not hold the default limits' connections.
void AllowAllDescriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

absl::Status CheckIsGpu(const Backend& backend) {
  if (backend.egl != nullptr && backend.egl->is_hardware()) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat(
      "--require-gpu refuses to render in software (",
      backend.passed_over.empty() ? backend.description : absl::StrJoin(backend.passed_over, "; "),
      "); `afar doctor` says what is missing"));
}

}  // namespace

void FrontFlags::Declare(Arguments& arguments) {
  arguments.AllowSettings();
  arguments.AddressFlag("--http", "Where to serve the page", gateway_.http_address);
  arguments.Flag("--tls-cert", "FILE", "A PEM certificate chain, for TLS", certificate_file_);
  arguments.Flag("--tls-key", "FILE", "Its PEM key", key_file_);
  arguments.Switch("--allow-anonymous", "With no tokens, let anyone view from beyond loopback",
                   gateway_.allow_anonymous);
  arguments.Flag("--allow-host", "NAME", "A host name that browsers reach the page by",
                 gateway_.allowed_hosts);
  arguments.Flag("--allow-origin", "URL", "Another site whose pages may show the scenes",
                 gateway_.allowed_origins);
  arguments.Flag("--max-connections", "N", "For each port (default: 1024)",
                 gateway_.max_connections);
  arguments.Flag("--max-request-rate", "N",
                 "Each caller's requests a second (default: 200; 0: any)",
                 gateway_.max_request_rate);
  SecondsFlag(arguments, "--drain-delay",
              "After SIGTERM, go on serving until balancers notice (default: 0)", drain_delay_);
  SecondsFlag(arguments, "--drain-timeout", "Then let calls finish for so long (default: 25)",
              drain_timeout_);
  arguments.Choice("--log-format", {"text", "json"}, "(default: text)", log_format_);
  arguments.Choice("--log-level", {"debug", "info", "warn", "error"}, "(default: info)",
                   log_level_);
}

absl::StatusOr<Gateway::Options> FrontFlags::Apply() const {
  SetUpLog(logs_json() ? LogFormat::kJson : LogFormat::kText, LevelNamed(log_level_));
  // A log reader that goes away must not take the server with it.
  std::signal(SIGPIPE, SIG_IGN);
  AllowAllDescriptors();
  // It is never undone: the last grpc_shutdown() can wait ten seconds for a poller.
  grpc_init();
  Gateway::Options options = gateway_;
  if (certificate_file_.empty() != key_file_.empty()) {
    return absl::InvalidArgumentError("TLS needs both --tls-cert and --tls-key");
  }
  if (!certificate_file_.empty()) {
    AFAR_ASSIGN_OR_RETURN(options.tls_certificate, ReadPem(certificate_file_));
    AFAR_ASSIGN_OR_RETURN(options.tls_key, ReadPem(key_file_));
  }
  return options;
}

std::chrono::milliseconds FrontFlags::WaitForStop(const std::function<void()>& turn_away) const {
  if (WaitForStopSignal() != SIGTERM) {
    Log(LogLevel::kInfo, "shutting down");
    return {};
  }
  Log(LogLevel::kInfo, "draining");
  turn_away();
  std::this_thread::sleep_for(drain_delay_);
  return drain_timeout_;
}

void ServiceFlags::Declare(Arguments& arguments) {
  arguments.AddressFlag("--grpc", "Where to serve gRPC", server_.address);
  DeclareBackendFlag(arguments, backend_);
  arguments.Switch("--require-gpu", "Refuse to render in software", require_gpu_);
  arguments.Custom("--codecs", "LIST", "Those to offer (default: h264,hevc,vp9,av1,jpeg)",
                   [this](const std::string& text) { return ParseCodecs(text, server_.codecs); });
  arguments.Flag("--tokens-file", "FILE", "Lines of NAME viewer|admin TOKEN [SCENE...]",
                 server_.token_file);
  arguments.Flag("--store", "FOLDER", "Accept uploads, and keep and serve them there",
                 server_.store);
  MebibytesFlag(arguments, "--max-upload", "For one scene (default: 4096)",
                server_.max_upload_bytes);
  CompileLimits& compile = server_.scenes.compiler.limits;
  SecondsFlag(arguments, "--compile-timeout", "For a compile while serving (default: 3600)",
              compile.time);
  MebibytesFlag(arguments, "--compile-memory", "For the same (default: half the machine's)",
                compile.memory_bytes);
  Limits& limits = server_.limits;
  arguments.Flag("--max-viewers", "N", "Streams at once (default: 64)", limits.viewers);
  arguments.Flag("--max-samples", "N", "For each pixel (default: 65536)", limits.samples);
  arguments.Flag("--max-still-pixels", "N", "For one still (default: 16384 x 16384)",
                 limits.still_pixels);
  MebibytesFlag(arguments, "--picture-memory",
                "For viewers and stills (default: 40% of the machine's)", limits.picture_bytes);
  MebibytesFlag(arguments, "--scene-memory", "For loaded scenes (default: 40% of the machine's)",
                server_.scenes.memory_bytes);
  MebibytesFlag(arguments, "--bake-cache", "For each scene's decoded bake (default: 512)",
                server_.scenes.bake_cache_bytes);
}

absl::StatusOr<Server::Options> ServiceFlags::Apply(const Gateway::Options& gateway) const {
  Server::Options options = server_;
  options.tls_certificate = gateway.tls_certificate;
  options.tls_key = gateway.tls_key;
  options.allow_anonymous = gateway.allow_anonymous;
  options.limits.connections = gateway.max_connections;
  options.limits.request_rate = gateway.max_request_rate;
  AFAR_ASSIGN_OR_RETURN(options.backend, StartBackend(backend_));
  if (require_gpu_) AFAR_RETURN_IF_ERROR(CheckIsGpu(*options.backend));
  return options;
}

absl::StatusOr<std::string> ReadPem(const std::filesystem::path& path) {
  AFAR_ASSIGN_OR_RETURN(std::string text, ReadFile(path));
  // Empty text would mean no TLS.
  if (text.find("-----BEGIN ") != std::string::npos) return text;
  return absl::InvalidArgumentError(absl::StrCat(Printable(path.string()), ": it is not PEM"));
}

}  // namespace afar
