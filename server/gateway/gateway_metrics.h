#pragma once

#include <absl/status/status.h>
#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/registry.h>

#include <string>

#include "server/gateway/http_server.h"

namespace afar {

// The afar_gateway_* metrics of docs/http.md. Label values are fixed words and numbers, so that no
// client can add any.
class GatewayMetrics {
 public:
  enum class Refusal { kHost, kOrigin, kRate, kConnections };

  explicit GatewayMetrics(size_t max_connections);

  void CountRequest(const char* route, int status);
  void Count(Refusal refusal);
  void Count(HttpEvent event);
  // `route` is a WebSocket's label. Streams have metrics of their own.
  void DeclareSocket(const char* route);
  void SocketBegan(const char* route);
  void SocketEnded(const char* route, absl::StatusCode code);
  void SetPresentations(size_t count);

  // In Prometheus's text format.
  std::string Text() const;

 private:
  using Counters = prometheus::Family<prometheus::Counter>;
  using Gauges = prometheus::Family<prometheus::Gauge>;

  Counters& AddCounters(const char* name, const char* help);
  Gauges& AddGauges(const char* name, const char* help);
  prometheus::Gauge& OpenSockets(const char* route);

  prometheus::Registry registry_;
  Counters& requests_;
  Counters& refused_;
  Counters& dropped_;
  Counters& ended_streams_;
  Counters& ended_sockets_;
  prometheus::Gauge& connections_;
  prometheus::Gauge& streams_;
  Gauges& sockets_;
  prometheus::Gauge& presentations_;
};

}  // namespace afar
