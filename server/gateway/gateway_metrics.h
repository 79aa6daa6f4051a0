#pragma once

#include <absl/status/status.h>
#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/registry.h>

#include <string>

#include "server/gateway/http_server.h"

namespace afar {

// The afar_gateway_* metrics of docs/web.md. Label values are fixed words and numbers, so that no
// client can add any.
class GatewayMetrics {
 public:
  enum class Refusal { kHost, kOrigin, kRate, kConnections };

  explicit GatewayMetrics(size_t max_connections);

  void CountRequest(const char* route, int status);
  void Count(Refusal refusal);
  void Count(HttpEvent event);
  void StreamBegan();
  void StreamEnded(absl::StatusCode code);

  // In Prometheus's text format.
  std::string Text() const;

 private:
  using Counters = prometheus::Family<prometheus::Counter>;

  Counters& AddCounters(const char* name, const char* help);
  prometheus::Gauge& AddGauge(const char* name, const char* help);

  prometheus::Registry registry_;
  Counters& requests_;
  Counters& refused_;
  Counters& dropped_;
  Counters& ended_streams_;
  prometheus::Gauge& connections_;
  prometheus::Gauge& streams_;
};

}  // namespace afar
