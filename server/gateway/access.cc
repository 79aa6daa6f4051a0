#include "server/gateway/access.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/strip.h>

#include <optional>

#include "common/address.h"
#include "common/text.h"
#include "common/token_syntax.h"

namespace afar {
namespace {

std::optional<absl::string_view> FindToken(const HttpRequest& request) {
  // Any other scheme is meant for a proxy in front.
  if (absl::StartsWithIgnoreCase(request.authorization, "Bearer ")) {
    return absl::StripAsciiWhitespace(absl::string_view(request.authorization).substr(7));
  }
  if (!request.wants_websocket) return std::nullopt;
  for (absl::string_view name : request.subprotocols) {
    if (absl::ConsumePrefix(&name, "afar.bearer.")) return name;
  }
  return std::nullopt;
}

// HOST or HOST:PORT, with the host in lower case and without a final dot.
std::optional<Address> ParseAuthority(absl::string_view text, uint16_t usual_port) {
  const std::string lower = absl::AsciiStrToLower(text);
  std::optional<Address> address = ParseAddress(lower);
  if (!address) address = ParseAddress(absl::StrCat(lower, ":", usual_port));
  if (!address || IsNumeric(*address)) return address;
  if (address->host.ends_with('.')) address->host.pop_back();
  if (address->host.empty() || !IsUnreserved(address->host)) return std::nullopt;
  return address;
}

// An origin in one spelling, with its port.
std::optional<std::string> ParseOrigin(const std::string& text) {
  const std::string lower = absl::AsciiStrToLower(text);
  absl::string_view rest = absl::StripSuffix(lower, "/");
  const bool secure = absl::ConsumePrefix(&rest, "https://");
  if (!secure && !absl::ConsumePrefix(&rest, "http://")) return std::nullopt;
  const std::optional<Address> address = ParseAuthority(rest, secure ? 443 : 80);
  if (!address) return std::nullopt;
  return absl::StrCat(secure ? "https://" : "http://", ToString(*address));
}

// An <img> or a frame sends no Origin, and would let any site have stills drawn. A link that the
// visitor follows is the visitor's own request.
absl::Status CheckNotEmbedded(const HttpRequest& request) {
  const bool foreign = request.fetch_site == "cross-site" || request.fetch_site == "same-site";
  if (!foreign || request.fetch_destination == "document") return absl::OkStatus();
  return absl::PermissionDeniedError(
      "another site's page must ask with CORS, as <img crossorigin> does, and be listed with "
      "--allow-origin");
}

}  // namespace

absl::StatusOr<std::string> TokenOf(const HttpRequest& request) {
  const std::optional<absl::string_view> token = FindToken(request);
  if (!token) return std::string();
  if (!IsWellFormedToken(*token)) return absl::UnauthenticatedError(kTokenRule);
  return std::string(*token);
}

absl::StatusOr<SitePolicy> SitePolicy::Create(const std::vector<std::string>& hosts,
                                              const std::vector<std::string>& origins, bool tls) {
  SitePolicy policy;
  policy.tls_ = tls;
  for (const std::string& host : hosts) {
    const std::optional<Address> address = ParseAuthority(host, 0);
    if (!address || address->port != 0) {
      return absl::InvalidArgumentError(absl::StrCat(
          "--allow-host: expected a name without a port, such as afar.example.com, not ",
          Quoted(host)));
    }
    policy.hosts_.insert(address->host);
  }
  for (const std::string& text : origins) {
    const std::optional<std::string> origin = ParseOrigin(text);
    if (!origin) {
      return absl::InvalidArgumentError(absl::StrCat(
          "--allow-origin: expected a URL without a path, such as https://example.com, not ",
          Quoted(text)));
    }
    policy.origins_.insert(*origin);
  }
  return policy;
}

absl::Status SitePolicy::CheckHost(const HttpRequest& request) const {
  const std::optional<Address> address = ParseAuthority(request.host, 0);
  if (!address) {
    return absl::InvalidArgumentError(absl::StrCat(
        "expected a Host header with a name or an address, not ", Quoted(request.host)));
  }
  if (IsNumeric(*address) || hosts_.contains(address->host)) return absl::OkStatus();
  return absl::PermissionDeniedError(absl::StrCat("the gateway does not answer to the name ",
                                                  Quoted(address->host),
                                                  "; start it with --allow-host and that name"));
}

absl::Status SitePolicy::CheckIsOwn(const HttpRequest& request) const {
  if (request.origin.empty()) return CheckNotEmbedded(request);
  if (HasOwnOrigin(request)) return absl::OkStatus();
  return absl::PermissionDeniedError(absl::StrCat("only pages from ", Quoted(request.host),
                                                  " may change its scenes, and not one from ",
                                                  Quoted(request.origin)));
}

absl::Status SitePolicy::CheckIsOwnOrListed(const HttpRequest& request) const {
  if (request.origin.empty()) return CheckNotEmbedded(request);
  if (HasOwnOrigin(request) || IsListed(request.origin)) return absl::OkStatus();
  return absl::PermissionDeniedError(
      absl::StrCat("a page from ", Quoted(request.origin), " may not use ", Quoted(request.host),
                   "; start the gateway with --allow-origin and that URL"));
}

bool SitePolicy::IsListed(const std::string& origin) const {
  const std::optional<std::string> parsed = ParseOrigin(origin);
  return parsed && origins_.contains(*parsed);
}

bool SitePolicy::HasOwnOrigin(const HttpRequest& request) const {
  const std::optional<std::string> origin = ParseOrigin(request.origin);
  // Without TLS either scheme will do, since a proxy in front may have taken it off.
  return origin && (origin == ParseOrigin("https://" + request.host) ||
                    (!tls_ && origin == ParseOrigin("http://" + request.host)));
}

}  // namespace afar
