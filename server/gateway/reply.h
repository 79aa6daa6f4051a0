#pragma once

#include <absl/status/statusor.h>

#include <functional>
#include <string>
#include <utility>

#include "server/gateway/upstream.h"

namespace afar {

class GatewayMetrics;

// Answers one request, now or later, and counts the answer under its route. Copies are alike, and
// one of them answers.
struct HttpReply {
  Upstream* upstream;
  GatewayMetrics* metrics;
  const char* label;  // The route's.
  Upstream::Caller caller;
  std::string shared_with;  // See HttpResponse.

  void operator()(HttpResponse response) const;
  void operator()(const absl::Status& error) const { (*this)(ErrorResponse(error)); }

  // Calls the service for the client, as long as it stays. A failure is the answer, and else `next`
  // gives one.
  template <class Response>
  void Ask(const Upstream::Method& method, const google::protobuf::MessageLite& request,
           std::function<HttpResponse(Response&)> next) const {
    caller.connection->OnClose(upstream->Call<Response>(
        caller, method, request,
        [reply = *this, next = std::move(next)](absl::StatusOr<Response> answer) {
          reply(answer.ok() ? next(*answer) : ErrorResponse(answer.status()));
        }));
  }
};

}  // namespace afar
