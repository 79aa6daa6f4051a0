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

// A GET or a HEAD.
struct HttpRequest {
  std::string target;  // The path and the query, as sent.
  std::string host;
  std::string origin;
  std::string authorization;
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
};

// The HTTP status that google.rpc.Code gives for a gRPC one.
int HttpStatusOf(absl::StatusCode code);

// A status as the protocol writes it, with its retry hint.
v1::StreamEnded ToStreamEnded(const absl::Status& status);

// A failure, with that message as its JSON body.
HttpResponse ErrorResponse(const absl::Status& error);
HttpResponse ErrorResponse(const absl::Status& error, int http_status);

// A request's target with its escapes undone.
struct Url {
  std::vector<std::string> path;  // "/v1/scenes" is {"v1", "scenes"}, and "/" is {""}.
  std::vector<std::pair<std::string, std::string>> query;
};

absl::StatusOr<Url> ParseUrl(std::string_view target);

}  // namespace afar
