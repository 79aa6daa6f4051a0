#pragma once

#include <absl/status/statusor.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include "common/text.h"
#include "server/gateway/access.h"
#include "server/gateway/reply.h"

// The routes of docs/http.md and docs/openapi.yaml.

namespace afar {

// What is referred to must outlive the routes.
struct RouteOptions {
  Upstream& upstream;
  GatewayMetrics& metrics;
  const std::atomic<bool>& draining;
  SitePolicy sites;
  uint32_t max_request_rate = 0;
  std::chrono::milliseconds recheck_time{0};  // See Gateway::Options.
  std::function<std::string()> more_metrics;  // May be empty.
};

// One method at one path.
struct HttpRoute {
  enum class Audience {
    // Nothing is checked: probes come under any name, and a refused one gets a process restarted.
    kProbes,
    kEveryone,
    // These two pass a token on, and differ in the sites whose pages may use them.
    kListedSites,
    kOwnSite,
  };

  std::string path;   // A segment "{scene}" stands for any name.
  const char* label;  // In the metrics.
  // Runs once the request has passed the checks, and must lead to one answer.
  std::function<void(const HttpRequest&, const Url&, const HttpReply&)> answer;
  std::string method = "GET";  // Which takes HEAD too.
  Audience audience = Audience::kListedSites;
  bool answers_when_full = false;
};

using HttpRoutes = std::vector<HttpRoute>;

// The name in "/v1/scenes/{scene}", as the service lists it: protobuf takes only valid UTF-8.
inline std::string SceneOf(const Url& url) { return Printable(url.path[2]); }

// Each adds the routes of the file of its name. `options` must outlive them.
absl::Status AddPageRoutes(const RouteOptions& options, HttpRoutes& routes);
void AddStatusRoutes(const RouteOptions& options, HttpRoutes& routes);
void AddJsonRoutes(HttpRoutes& routes);
void AddPictureRoutes(HttpRoutes& routes);
void AddSocketRoutes(const RouteOptions& options, HttpRoutes& routes);

}  // namespace afar
