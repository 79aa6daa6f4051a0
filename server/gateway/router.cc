#include "server/gateway/router.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <utility>

#include "common/retry_hint.h"
#include "common/status.h"
#include "server/gateway/gateway_metrics.h"
#include "server/gateway/rate_limiter.h"

namespace afar {
namespace {

using Audience = HttpRoute::Audience;
using Refusal = GatewayMetrics::Refusal;

bool Matches(const HttpRoute& route, const Url& url) {
  const std::vector<absl::string_view> pattern =
      absl::StrSplit(absl::string_view(route.path).substr(1), '/');
  return std::ranges::equal(pattern, url.path, [](absl::string_view wanted, const std::string& is) {
    return wanted == "{scene}" ? !is.empty() : wanted == is;
  });
}

// The routes at one path.
struct Resource {
  std::vector<const HttpRoute*> routes;

  const HttpRoute* For(const std::string& method) const {
    for (const HttpRoute* route : routes) {
      if (route->method == (method == "HEAD" ? "GET" : method)) return route;
    }
    return nullptr;
  }

  std::string Methods() const {
    std::string methods;
    for (const HttpRoute* route : routes) {
      absl::StrAppend(&methods, route->method, route->method == "GET" ? ", HEAD, " : ", ");
    }
    return methods + "OPTIONS";
  }

  HttpResponse NotAllowed(const std::string& method) const {
    const std::string why = absl::StrCat("this route takes ", Methods(), ", not ", Quoted(method));
    HttpResponse response = ErrorResponse(absl::InvalidArgumentError(why), 405);
    response.headers = {{"Allow", Methods()}};
    return response;
  }
};

void Refuse(const HttpReply& reply, Refusal refusal, const absl::Status& why) {
  reply.metrics->Count(refusal);
  // Being full is not the client's doing, as 429 would say.
  reply(refusal == Refusal::kConnections ? ErrorResponse(why, 503) : ErrorResponse(why));
}

class Router {
 public:
  explicit Router(RouteOptions options) : options_(std::move(options)) {}

  absl::Status AddRoutes() {
    AFAR_RETURN_IF_ERROR(AddPageRoutes(options_, routes_));
    AddStatusRoutes(options_, routes_);
    AddJsonRoutes(routes_);
    AddPictureRoutes(routes_);
    AddSocketRoutes(options_, routes_);
    return absl::OkStatus();
  }

  void Handle(const HttpRequest& request, const std::shared_ptr<HttpConnection>& connection) {
    const absl::StatusOr<Url> url = ParseUrl(request.target);
    const Resource resource = url.ok() ? Find(*url) : Resource();
    const HttpRoute* route = resource.For(request.method);
    const char* path_label = resource.routes.empty() ? "other" : resource.routes[0]->label;
    HttpReply reply = {
        .upstream = &options_.upstream,
        .metrics = &options_.metrics,
        .label = route != nullptr ? route->label : path_label,
        .caller = {.connection = connection},
        .shared_with = options_.sites.IsListed(request.origin) ? request.origin : ""};
    if (route != nullptr && route->audience == Audience::kProbes) {
      return route->answer(request, *url, reply);
    }
    if (!Admit(request, route, reply)) return;
    if (!url.ok()) return reply(url.status());
    if (resource.routes.empty()) return reply(NotFound(request));
    if (request.method == "OPTIONS") return Options(request, resource, reply);
    if (route == nullptr) return reply(resource.NotAllowed(request.method));
    if (request.has_body) return reply(absl::InvalidArgumentError("no route takes a request body"));

    if (route->audience != Audience::kEveryone) {
      if (!AdmitSite(request, *route, reply)) return;
      absl::StatusOr<std::string> token = TokenOf(request);
      if (!token.ok()) return reply(token.status());
      reply.caller.token = *std::move(token);
    }
    route->answer(request, *url, reply);
  }

 private:
  Resource Find(const Url& url) const {
    Resource resource;
    for (const HttpRoute& route : routes_) {
      if (Matches(route, url)) resource.routes.push_back(&route);
    }
    return resource;
  }

  absl::Status NotFound(const HttpRequest& request) const {
    std::set<std::string> paths;
    for (const HttpRoute& route : routes_) paths.insert(route.path);
    return absl::NotFoundError(absl::StrCat("nothing is at ", Quoted(request.target),
                                            "; the routes are ", absl::StrJoin(paths, ", ")));
  }

  // These two answer the request if it may not go on.

  bool Admit(const HttpRequest& request, const HttpRoute* route, const HttpReply& reply) {
    if (const auto wait = rates_.Take(request.client); wait.count() > 0) {
      const absl::Status too_fast = absl::ResourceExhaustedError(
          absl::StrCat("this address has sent over ", options_.max_request_rate,
                       " requests a second (--max-request-rate)"));
      Refuse(reply, Refusal::kRate, WithRetryHint(too_fast, wait));
    } else if (const absl::Status host = options_.sites.CheckHost(request); !host.ok()) {
      Refuse(reply, Refusal::kHost, host);
    } else if (request.over_limit && (route == nullptr || !route->answers_when_full)) {
      const absl::Status full =
          absl::ResourceExhaustedError("the gateway has too many connections (--max-connections)");
      Refuse(reply, Refusal::kConnections, WithRetryHint(full, std::chrono::seconds(2)));
    } else {
      return true;
    }
    return false;
  }

  bool AdmitSite(const HttpRequest& request, const HttpRoute& route, const HttpReply& reply) const {
    const absl::Status site = route.audience == Audience::kOwnSite
                                  ? options_.sites.CheckIsOwn(request)
                                  : options_.sites.CheckIsOwnOrListed(request);
    if (!site.ok()) Refuse(reply, Refusal::kOrigin, site);
    return site.ok();
  }

  // A browser sends a preflight before it lets another site's page send a token.
  void Options(const HttpRequest& request, const Resource& resource, const HttpReply& reply) const {
    HttpResponse response = {.status = 204, .headers = {{"Allow", resource.Methods()}}};
    if (request.preflight_method.empty()) return reply(std::move(response));
    const HttpRoute* route = resource.For(request.preflight_method);
    if (route == nullptr) return reply(resource.NotAllowed(request.preflight_method));
    if (!AdmitSite(request, *route, reply)) return;
    response.headers.emplace_back("Access-Control-Allow-Methods", "GET, HEAD");
    response.headers.emplace_back("Access-Control-Allow-Headers", "Authorization, If-None-Match");
    response.headers.emplace_back("Access-Control-Max-Age", "7200");  // Seconds: Chromium's most.
    reply(std::move(response));
  }

  const RouteOptions options_;
  HttpRoutes routes_;
  RateLimiter rates_{static_cast<double>(options_.max_request_rate)};
};

}  // namespace

absl::StatusOr<HttpServer::Handler> MakeRouter(RouteOptions options) {
  const auto router = std::make_shared<Router>(std::move(options));
  AFAR_RETURN_IF_ERROR(router->AddRoutes());
  return HttpServer::Handler(std::bind_front(&Router::Handle, router));
}

}  // namespace afar
