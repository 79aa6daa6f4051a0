#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "server/gateway/access.h"
#include "server/gateway/http_server.h"

namespace afar {

class GatewayMetrics;
class Upstream;

// What is referred to must outlive the handler.
struct RouteOptions {
  Upstream& upstream;
  GatewayMetrics& metrics;
  const std::atomic<bool>& draining;
  SitePolicy sites;
  uint32_t max_request_rate = 0;
  std::function<std::string()> more_metrics;  // May be empty.
};

// Answers the routes of docs/web.md, and counts them.
HttpServer::Handler MakeRoutes(RouteOptions options);

}  // namespace afar
