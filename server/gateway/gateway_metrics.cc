#include "server/gateway/gateway_metrics.h"

#include <absl/strings/str_cat.h>
#include <prometheus/text_serializer.h>

namespace afar {
namespace {

// In the order of GatewayMetrics::Refusal.
constexpr const char* kRefusals[] = {"host", "origin", "rate", "connections"};
constexpr const char* kTimeout = "timeout";
constexpr const char* kTls = "tls";
constexpr const char* kMalformed = "malformed";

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
      connections_(AddGauge("afar_gateway_connections", "HTTP and WebSocket connections now.")),
      streams_(AddGauge("afar_gateway_streams", "WebSockets that carry a stream now.")) {
  AddGauge("afar_gateway_connections_limit", "The most connections that are served at once.")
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

void GatewayMetrics::StreamBegan() { streams_.Increment(); }

void GatewayMetrics::StreamEnded(absl::StatusCode code) {
  streams_.Decrement();
  ended_streams_.Add({{"code", absl::StatusCodeToString(code)}}).Increment();
}

std::string GatewayMetrics::Text() const {
  return prometheus::TextSerializer().Serialize(registry_.Collect());
}

GatewayMetrics::Counters& GatewayMetrics::AddCounters(const char* name, const char* help) {
  return prometheus::BuildCounter().Name(name).Help(help).Register(registry_);
}

prometheus::Gauge& GatewayMetrics::AddGauge(const char* name, const char* help) {
  return prometheus::BuildGauge().Name(name).Help(help).Register(registry_).Add({});
}

}  // namespace afar
