#include "server/gateway/gateway_metrics.h"

#include <absl/strings/str_cat.h>
#include <prometheus/text_serializer.h>

#include <string_view>

namespace afar {
namespace {

// In the order of GatewayMetrics::Refusal.
constexpr const char* kRefusals[] = {"host", "origin", "rate", "connections"};
constexpr const char* kTimeout = "timeout";
constexpr const char* kTls = "tls";
constexpr const char* kMalformed = "malformed";
constexpr std::string_view kStream = "stream";

prometheus::Counter& ForReason(prometheus::Family<prometheus::Counter>& counters,
                               const char* reason) {
  return counters.Add({{"reason", reason}});
}

}  // namespace

GatewayMetrics::GatewayMetrics(size_t max_connections)
    : requests_(AddCounters("afar_gateway_requests_total",
                            "HTTP requests answered, by route and HTTP status.")),
      refused_(AddCounters("afar_gateway_requests_refused_total",
                           "HTTP requests that the gateway itself refused, by reason.")),
      dropped_(AddCounters("afar_gateway_connections_dropped_total",
                           "Connections closed for their client's fault or silence, by reason.")),
      ended_streams_(AddCounters(
          "afar_gateway_streams_ended_total",
          "WebSocket streams that have ended, by gRPC code. A viewer who leaves is OK.")),
      ended_sockets_(AddCounters("afar_gateway_sockets_ended_total",
                                 "Other WebSockets that have ended, by route and gRPC code.")),
      connections_(
          AddGauges("afar_gateway_connections", "HTTP and WebSocket connections now.").Add({})),
      streams_(AddGauges("afar_gateway_streams", "WebSockets that carry a stream now.").Add({})),
      sockets_(AddGauges("afar_gateway_sockets", "Other WebSockets at work now, by route.")),
      presentations_(AddGauges("afar_gateway_presentations",
                               "Presentations that have a presenter or a spectator now.")
                         .Add({})) {
  AddGauges("afar_gateway_connections_limit", "The most connections that are served at once.")
      .Add({})
      .Set(static_cast<double>(max_connections));
  // A counter that appears with its first event hides that event from rate().
  for (const char* reason : kRefusals) ForReason(refused_, reason);
  for (const char* reason : {kTimeout, kTls, kMalformed}) ForReason(dropped_, reason);
}

void GatewayMetrics::CountRequest(const char* route, int status) {
  requests_.Add({{"route", route}, {"status", absl::StrCat(status)}}).Increment();
}

void GatewayMetrics::Count(Refusal refusal) {
  ForReason(refused_, kRefusals[static_cast<int>(refusal)]).Increment();
}

void GatewayMetrics::Count(HttpEvent event) {
  switch (event) {
    case HttpEvent::kOpened:
      return connections_.Increment();
    case HttpEvent::kClosed:
      return connections_.Decrement();
    case HttpEvent::kTimedOut:
      return ForReason(dropped_, kTimeout).Increment();
    case HttpEvent::kFailedHandshake:
      return ForReason(dropped_, kTls).Increment();
    case HttpEvent::kMalformedRequest:
      return ForReason(dropped_, kMalformed).Increment();
  }
}

void GatewayMetrics::DeclareSocket(const char* route) { OpenSockets(route); }

void GatewayMetrics::SocketBegan(const char* route) { OpenSockets(route).Increment(); }

void GatewayMetrics::SocketEnded(const char* route, absl::StatusCode code) {
  OpenSockets(route).Decrement();
  const std::string name = absl::StatusCodeToString(code);
  if (route == kStream) return ended_streams_.Add({{"code", name}}).Increment();
  ended_sockets_.Add({{"route", route}, {"code", name}}).Increment();
}

void GatewayMetrics::SetPresentations(size_t count) {
  presentations_.Set(static_cast<double>(count));
}

std::string GatewayMetrics::Text() const {
  return prometheus::TextSerializer().Serialize(registry_.Collect());
}

GatewayMetrics::Counters& GatewayMetrics::AddCounters(const char* name, const char* help) {
  return prometheus::BuildCounter().Name(name).Help(help).Register(registry_);
}

GatewayMetrics::Gauges& GatewayMetrics::AddGauges(const char* name, const char* help) {
  return prometheus::BuildGauge().Name(name).Help(help).Register(registry_);
}

prometheus::Gauge& GatewayMetrics::OpenSockets(const char* route) {
  return route == kStream ? streams_ : sockets_.Add({{"route", route}});
}

}  // namespace afar
