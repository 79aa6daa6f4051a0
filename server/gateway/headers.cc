#include "server/gateway/headers.h"

#include <absl/strings/str_cat.h>
#include <boost/beast/http/rfc7230.hpp>
#include <boost/beast/websocket/rfc6455.hpp>

namespace afar {
namespace {

namespace http = boost::beast::http;

// The page may load its own files and open its own WebSocket, and nothing else.
constexpr const char* kContentSecurityPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

}  // namespace

absl::StatusOr<HttpRequest> FromBeast(const BeastRequest& header) {
  for (const http::field name :
       {http::field::host, http::field::origin, http::field::authorization}) {
    if (header.count(name) > 1) {
      return absl::InvalidArgumentError(
          absl::StrCat("the header ", std::string(http::to_string(name)), " comes twice"));
    }
  }
  HttpRequest request = {.target = std::string(header.target()),
                         .host = std::string(header[http::field::host]),
                         .origin = std::string(header[http::field::origin]),
                         .authorization = std::string(header[http::field::authorization]),
                         .wants_websocket = boost::beast::websocket::is_upgrade(header)};
  for (const auto& field : header) {
    if (field.name() != http::field::sec_websocket_protocol) continue;
    for (const auto name : http::token_list(field.value())) request.subprotocols.emplace_back(name);
  }
  return request;
}

BeastResponse ToBeast(HttpResponse response, const BeastRequest& request, bool keep_alive) {
  BeastResponse message;
  message.result(response.status);
  message.version(request.version());
  message.keep_alive(keep_alive);
  message.set(http::field::content_type, response.content_type);
  message.set(http::field::cache_control, "no-cache");
  message.set("Content-Security-Policy", kContentSecurityPolicy);
  message.set("Referrer-Policy", "no-referrer");
  message.set("X-Content-Type-Options", "nosniff");
  if (response.status == 401) message.set(http::field::www_authenticate, "Bearer realm=\"afar\"");
  if (response.status == 405) message.set(http::field::allow, "GET, HEAD");
  if (response.status == 426) message.set(http::field::upgrade, "websocket");
  if (response.retry_after.count() > 0) {
    message.set(http::field::retry_after, absl::StrCat(response.retry_after.count()));
  }
  message.content_length(response.body.size());
  if (request.method() != http::verb::head) message.body() = std::move(response.body);
  return message;
}

}  // namespace afar
