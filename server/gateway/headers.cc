#include "server/gateway/headers.h"

#include <absl/strings/str_cat.h>
#include <boost/beast/http/rfc7230.hpp>
#include <boost/beast/websocket/rfc6455.hpp>

namespace afar {
namespace {

namespace http = boost::beast::http;

// The page's own files replace it.
constexpr const char* kContentSecurityPolicy = "default-src 'none'; frame-ancestors 'none'";

std::string WholeList(const BeastRequest& header, http::field name) {
  std::string list;
  for (auto [line, end] = header.equal_range(name); line != end; ++line) {
    absl::StrAppend(&list, list.empty() ? "" : ",", std::string(line->value()));
  }
  return list;
}

}  // namespace

absl::StatusOr<HttpRequest> FromBeast(const BeastRequest& header) {
  for (const http::field name :
       {http::field::host, http::field::origin, http::field::authorization}) {
    if (header.count(name) > 1) {
      return absl::InvalidArgumentError(
          absl::StrCat("the header ", std::string(http::to_string(name)), " comes twice"));
    }
  }
  HttpRequest request = {
      .method = std::string(header.method_string()),
      .target = std::string(header.target()),
      .host = std::string(header[http::field::host]),
      .origin = std::string(header[http::field::origin]),
      .authorization = std::string(header[http::field::authorization]),
      .if_none_match = WholeList(header, http::field::if_none_match),
      .accept_encoding = WholeList(header, http::field::accept_encoding),
      .fetch_site = std::string(header["Sec-Fetch-Site"]),
      .fetch_destination = std::string(header["Sec-Fetch-Dest"]),
      .preflight_method = std::string(header[http::field::access_control_request_method]),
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
  message.set(http::field::cache_control, "no-cache");
  message.set("Content-Security-Policy", kContentSecurityPolicy);
  // Another site's page can use an answer only through CORS, and not in a plain <img>.
  message.set("Cross-Origin-Resource-Policy", "same-origin");
  message.set(http::field::vary, "Origin");
  message.set("Referrer-Policy", "no-referrer");
  message.set("X-Content-Type-Options", "nosniff");
  if (response.status == 401) message.set(http::field::www_authenticate, "Bearer realm=\"afar\"");
  if (response.status == 426) message.set(http::field::upgrade, "websocket");
  if (response.retry_after.count() > 0) {
    message.set(http::field::retry_after, absl::StrCat(response.retry_after.count()));
  }
  if (!response.shared_with.empty()) {
    message.set(http::field::access_control_allow_origin, response.shared_with);
    message.set(http::field::access_control_expose_headers, "ETag, Retry-After");
  }
  for (const auto& [name, value] : response.headers) message.set(name, value);
  if (response.status == 204 || response.status == 304) return message;
  message.set(http::field::content_type, response.content_type);
  message.content_length(response.body.size());
  if (request.method() != http::verb::head) message.body() = std::move(response.body);
  return message;
}

}  // namespace afar
