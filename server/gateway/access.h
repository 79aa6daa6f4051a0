#pragma once

#include <absl/status/statusor.h>

#include <set>
#include <string>
#include <vector>

#include "server/gateway/http.h"

// Who a request is from, as far as the gateway judges it. Tokens are the service's to judge.

namespace afar {

// The subprotocol that a browser offers beside the one with its token, for the gateway to choose.
inline constexpr char kSubprotocol[] = "afar.v1";

// The token of `Authorization: Bearer TOKEN`, or of a WebSocket's subprotocol `afar.bearer.TOKEN`.
// Empty if there is none. Fails with UNAUTHENTICATED, without repeating it, if it cannot be one.
absl::StatusOr<std::string> TokenOf(const HttpRequest& request);

// Keeps other sites' pages from using a visitor's browser to reach the gateway.
class SitePolicy {
 public:
  // Fails if a host is no plain name, or an origin is not SCHEME://HOST[:PORT].
  static absl::StatusOr<SitePolicy> Create(const std::vector<std::string>& hosts,
                                           const std::vector<std::string>& origins, bool tls);

  // A site can point its own name at this machine, and its pages then count as the gateway's own
  // (DNS rebinding). They still send that name.
  absl::Status CheckHost(const HttpRequest& request) const;

  // Browsers let any page send a request or open a WebSocket to any host, and leave it to the
  // server to look at the Origin header. Other programs send none.
  absl::Status CheckIsOwn(const HttpRequest& request) const;
  absl::Status CheckIsOwnOrListed(const HttpRequest& request) const;

  bool IsListed(const std::string& origin) const;
  // As SCHEME://HOST:PORT.
  const std::set<std::string>& listed() const { return origins_; }

 private:
  bool HasOwnOrigin(const HttpRequest& request) const;

  std::set<std::string> hosts_ = {"localhost"};
  std::set<std::string> origins_;
  bool tls_ = false;
};

}  // namespace afar
