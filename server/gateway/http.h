#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// HTTP's values and rules, apart from any socket.

namespace afar {

namespace v1 {
class StreamEnded;
}

struct HttpRequest {
  std::string method;
  std::string target;     // The path and the query, as sent.
  bool has_body = false;  // It is never read, and the connection closes after the answer.
  std::string host;
  std::string origin;
  std::string authorization;
  // Lists, with the lines of a header that comes more than once joined.
  std::string if_none_match;
  std::string accept_encoding;
  // What a browser says of the page that asks, and of its purpose: Sec-Fetch-Site and -Dest.
  std::string fetch_site;
  std::string fetch_destination;
  // In a CORS preflight, the method that the page means to use.
  std::string preflight_method;
  bool wants_websocket = false;
  std::vector<std::string> subprotocols;
  // The sender's IPv4 address, or its IPv6 network: one machine may have a whole /64.
  std::string client;
  // Whether it came on a connection past the limit, which closes after the answer.
  bool over_limit = false;
};

struct HttpResponse {
  int status = 200;
  std::string content_type;
  std::string body;
  std::chrono::seconds retry_after{0};  // 0 sends no Retry-After.
  // Further ones. Each replaces the usual header of its name.
  std::vector<std::pair<std::string, std::string>> headers;
  // The other site whose page may read this answer, or empty.
  std::string shared_with;
};

// The HTTP status that google.rpc.Code gives for a gRPC one.
int HttpStatusOf(absl::StatusCode code);

// A status as the protocol writes it, with its retry hint.
v1::StreamEnded ToStreamEnded(const absl::Status& status);

// Why a gateway that drains turns a client away.
inline absl::Status GatewayStopping() { return absl::UnavailableError("the gateway is stopping"); }

// A failure, with that message as its JSON body.
HttpResponse ErrorResponse(const absl::Status& error);
HttpResponse ErrorResponse(const absl::Status& error, int http_status);

// A request's target with its escapes undone.
struct Url {
  std::vector<std::string> path;  // "/v1/scenes" is {"v1", "scenes"}, and "/" is {""}.
  std::vector<std::pair<std::string, std::string>> query;
};

absl::StatusOr<Url> ParseUrl(std::string_view target);

// For a route that has no options.
absl::Status CheckNoQuery(const Url& url);

}  // namespace afar
