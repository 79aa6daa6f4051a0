// The probes and /metrics.

#include <google/protobuf/wrappers.pb.h>

#include "afar/v1/service.pb.h"
#include "server/gateway/gateway_metrics.h"
#include "server/gateway/methods.h"
#include "server/gateway/routes.h"

namespace afar {
namespace {

constexpr const char* kText = "text/plain; charset=utf-8";

void Health(const HttpRequest& /*request*/, const Url& /*url*/, const HttpReply& reply) {
  reply({.content_type = kText, .body = "ok\n"});
}

void Ready(const RouteOptions& options, const HttpRequest& /*request*/, const Url& /*url*/,
           const HttpReply& reply) {
  if (options.draining) return reply(GatewayStopping());
  // grpc.health.v1's request is one string and its response one enum, each in field 1, which is
  // what these two wrappers are on the wire. Debian ships no generated code for the real ones.
  using Answer = google::protobuf::UInt32Value;
  constexpr uint32_t kServing = 1;
  reply.caller.connection->OnClose(options.upstream.Call<Answer>(
      reply.caller, methods::kCheckHealth, google::protobuf::StringValue(),
      [reply](const absl::StatusOr<Answer>& answer) {
        if (!answer.ok()) return reply(absl::UnavailableError(answer.status().message()));
        if (answer->value() == kServing) return reply({.content_type = kText, .body = "ready\n"});
        reply(absl::UnavailableError("the render service is not ready"));
      }));
}

// Only the service knows the tokens, so ask it something on the caller's behalf.
void Scrape(const RouteOptions& options, const HttpRequest& /*request*/, const Url& /*url*/,
            const HttpReply& reply) {
  reply.Ask<v1::DescribeServerResponse>(
      methods::kDescribeServer, v1::DescribeServerRequest(),
      [&options](const v1::DescribeServerResponse& /*server*/) {
        std::string text = options.metrics.Text();
        if (options.more_metrics) text += options.more_metrics();
        return HttpResponse{.content_type = "text/plain; version=0.0.4; charset=utf-8",
                            .body = std::move(text)};
      });
}

}  // namespace

void AddStatusRoutes(const RouteOptions& options, HttpRoutes& routes) {
  constexpr auto kProbes = HttpRoute::Audience::kProbes;
  routes.push_back({.path = "/healthz", .label = "healthz", .answer = Health, .audience = kProbes});
  routes.push_back({.path = "/readyz",
                    .label = "readyz",
                    .answer = std::bind_front(Ready, std::cref(options)),
                    .audience = kProbes});
  routes.push_back({.path = "/metrics",
                    .label = "metrics",
                    .answer = std::bind_front(Scrape, std::cref(options)),
                    .answers_when_full = true});
}

}  // namespace afar
