#include "server/access/gatekeeper.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include "common/address.h"
#include "common/retry_hint.h"
#include "common/status.h"
#include "common/text.h"
#include "common/text_file.h"
#include "server/runtime/log.h"

namespace afar {
namespace {

constexpr absl::string_view kScheme = "Bearer ";
constexpr double kBurstSeconds = 5;

}  // namespace

absl::Status CheckIsLoopback(const std::string& address) {
  const std::optional<Address> parsed = ParseAddress(address);
  if (parsed && IsLoopback(*parsed)) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat("others can reach ", Printable(address),
                   ", so give --tokens-file FILE, or --allow-anonymous to let anyone view"));
}

absl::StatusOr<std::unique_ptr<Gatekeeper>> Gatekeeper::Create(Options options) {
  std::unique_ptr<Gatekeeper> gatekeeper(new Gatekeeper(std::move(options)));
  if (gatekeeper->has_tokens()) AFAR_RETURN_IF_ERROR(gatekeeper->ReadTokens());
  return gatekeeper;
}

absl::Status Gatekeeper::ReadTokens() {
  const FileVersion version = FileVersion::Of(options_.token_file);
  {
    const absl::MutexLock lock(&mutex_);
    if (generation_ > 0 && version == version_) return absl::OkStatus();
    version_ = version;
  }
  AFAR_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(options_.token_file));
  absl::StatusOr<TokenList> tokens = TokenList::Parse(text);
  AFAR_RETURN_IF_ERROR(WithSubject(Printable(options_.token_file.string()), tokens.status()));
  if (generation_ > 0) Log(LogLevel::kInfo, "tokens reloaded", {{"tokens", tokens->size()}});
  const absl::MutexLock lock(&mutex_);
  tokens_ = *std::move(tokens);
  buckets_.clear();
  ++generation_;
  return absl::OkStatus();
}

void Gatekeeper::Reload() {
  if (!has_tokens()) return;
  if (const absl::Status status = ReadTokens(); !status.ok()) {
    Log(LogLevel::kError, "the token file is bad, so the old tokens stay", {{"error", status}});
  }
}

absl::StatusOr<Caller> Gatekeeper::Identify(const Credentials& credentials) const {
  if (!has_tokens()) {
    if (credentials.anonymous.empty()) return Caller{.is_admin = options_.anonymous_is_admin};
    if (credentials.anonymous == "viewer") return Caller();
    return absl::UnauthenticatedError(
        "the gateway listens beyond loopback, so it needs --allow-anonymous, or a server with "
        "--tokens-file");
  }
  if (!absl::StartsWithIgnoreCase(credentials.authorization, kScheme)) {
    return absl::UnauthenticatedError("this server needs a token");
  }
  const absl::string_view token = absl::StripAsciiWhitespace(
      absl::string_view(credentials.authorization).substr(kScheme.size()));
  const absl::MutexLock lock(&mutex_);
  if (const Caller* caller = tokens_.Find({token.data(), token.size()})) return *caller;
  return absl::UnauthenticatedError("the token is wrong");
}

absl::Status Gatekeeper::Throttle(const Caller& caller) {
  const double rate = options_.request_rate;
  if (rate == 0) return absl::OkStatus();
  const absl::MutexLock lock(&mutex_);
  const std::chrono::milliseconds wait =
      buckets_.try_emplace(caller.digest, rate, rate * kBurstSeconds).first->second.Take();
  if (wait.count() == 0) return absl::OkStatus();
  return WithRetryHint(absl::ResourceExhaustedError(absl::StrCat(
                           "the server takes ", rate, " calls a second from each caller")),
                       wait);
}

absl::Status Gatekeeper::StillAllows(const Caller& caller, const std::string& scene) const {
  if (!has_tokens()) return absl::OkStatus();
  const absl::MutexLock lock(&mutex_);
  const Caller* now = tokens_.FindAgain(caller);
  if (now != nullptr && now->MaySee(scene)) return absl::OkStatus();
  return absl::UnauthenticatedError("the token has been withdrawn");
}

}  // namespace afar
