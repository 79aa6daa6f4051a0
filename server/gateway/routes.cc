#include "server/gateway/routes.h"

#include <absl/strings/numbers.h>

#include <algorithm>
#include <utility>

#include "common/json.h"
#include "common/retry_hint.h"
#include "common/status.h"
#include "common/text.h"
#include "common/view_options.h"
#include "common/web_page.h"
#include "server/gateway/gateway_metrics.h"
#include "server/gateway/rate_limiter.h"
#include "server/gateway/upstream.h"

namespace afar {
namespace {

using Refusal = GatewayMetrics::Refusal;

constexpr const char* kText = "text/plain; charset=utf-8";

struct ImageFile {
  const char* name;
  v1::ImageFormat format;
  const char* content_type;
};

constexpr ImageFile kImageFiles[] = {
    {"image.png", v1::IMAGE_FORMAT_PNG, "image/png"},
    {"image.jpg", v1::IMAGE_FORMAT_JPEG, "image/jpeg"},
    {"image.exr", v1::IMAGE_FORMAT_EXR, "image/x-exr"},
    {"image.npy", v1::IMAGE_FORMAT_NPY, "application/octet-stream"},
};

enum class Route {
  kPage,
  kHealthz,
  kReadyz,
  kMetrics,
  kServer,
  kScenes,
  kScene,
  kImage,
  kStream,
  kOther
};
// Their labels in the metrics.
constexpr const char* kRouteNames[] = {"page",   "healthz", "readyz", "metrics", "server",
                                       "scenes", "scene",   "image",  "stream",  "other"};

const PageFile* FindPageFile(const std::string& name) {
  for (const PageFile& file : PageFiles()) {
    if (file.name == (name.empty() ? "index.html" : name)) return &file;
  }
  return nullptr;
}

Route RouteOf(const std::vector<std::string>& path) {
  if (path.size() == 1) {
    if (path[0] == "healthz") return Route::kHealthz;
    if (path[0] == "readyz") return Route::kReadyz;
    if (path[0] == "metrics") return Route::kMetrics;
    return FindPageFile(path[0]) ? Route::kPage : Route::kOther;
  }
  if (path[0] != "v1") return Route::kOther;
  if (path.size() == 2) {
    if (path[1] == "server") return Route::kServer;
    if (path[1] == "stream") return Route::kStream;
    return path[1] == "scenes" ? Route::kScenes : Route::kOther;
  }
  if (path[1] != "scenes" || path[2].empty() || path.size() > 4) return Route::kOther;
  return path.size() == 3 ? Route::kScene : Route::kImage;
}

// Answers one request, and counts the answer under its route.
struct Reply {
  Upstream::Caller caller;
  GatewayMetrics* metrics;
  Route route;

  void Count(int status) const {
    metrics->CountRequest(kRouteNames[static_cast<int>(route)], status);
  }
  void Refuse(Refusal refusal, const absl::Status& why) const {
    metrics->Count(refusal);
    // Being full is not the client's doing, as 429 would say.
    (*this)(refusal == Refusal::kConnections ? ErrorResponse(why, 503) : ErrorResponse(why));
  }
  void operator()(HttpResponse response) const {
    Count(response.status);
    caller.connection->Respond(std::move(response));
  }
  void operator()(const absl::Status& error) const { (*this)(ErrorResponse(error)); }
  template <class Message>
  void operator()(const absl::StatusOr<Message>& answer) const {
    if (!answer.ok()) return (*this)(answer.status());
    (*this)(HttpResponse{.content_type = "application/json", .body = ToJson(*answer)});
  }
};

absl::StatusOr<v1::DescribeSceneRequest> DescribeRequest(const Url& url) {
  v1::DescribeSceneRequest request;
  request.set_scene(Printable(url.path[2]));
  for (const auto& [name, value] : url.query) {
    bool on = true;
    if (name != "objects") {
      return absl::InvalidArgumentError(
          absl::StrCat("there is no option ", Quoted(name), " here; the only one is 'objects'"));
    }
    if (!value.empty() && !absl::SimpleAtob(value, &on)) {
      return absl::InvalidArgumentError(
          absl::StrCat("objects: expected true or false, not ", Quoted(value)));
    }
    request.set_with_objects(on);
  }
  return request;
}

absl::StatusOr<v1::RenderStillRequest> StillRequest(const Url& url, v1::ImageFormat format) {
  v1::RenderStillRequest request;
  request.set_scene(Printable(url.path[2]));
  request.add_outputs()->set_format(format);
  for (const auto& [name, value] : url.query) {
    AFAR_RETURN_IF_ERROR(ApplyViewOption(name, value, *request.mutable_view()));
  }
  return request;
}

class Routes {
 public:
  explicit Routes(RouteOptions options) : options_(std::move(options)) {}

  void Handle(const HttpRequest& request, const std::shared_ptr<HttpConnection>& connection) {
    const absl::StatusOr<Url> url = ParseUrl(request.target);
    Reply reply = {.caller = {.connection = connection},
                   .metrics = &options_.metrics,
                   .route = url.ok() ? RouteOf(url->path) : Route::kOther};
    // Probes come under any name, and a refused one gets a healthy process restarted.
    if (reply.route == Route::kHealthz) return reply({.content_type = kText, .body = "ok\n"});
    if (reply.route == Route::kReadyz) return Ready(reply);
    if (!Admit(request, reply)) return;
    if (!url.ok()) return reply(url.status());
    if (reply.route == Route::kPage) return Page(*FindPageFile(url->path[0]), reply);

    absl::StatusOr<std::string> token = TokenOf(request);
    if (!token.ok()) return reply(token.status());
    reply.caller.token = *std::move(token);
    switch (reply.route) {
      case Route::kMetrics:
        return Metrics(reply);
      case Route::kServer:
        return upstream_.DescribeServer(reply.caller, reply);
      case Route::kScenes:
        return upstream_.ListScenes(reply.caller, reply);
      case Route::kScene:
        return Describe(*url, reply);
      case Route::kImage:
        return Image(*url, reply);
      case Route::kStream:
        return Stream(request, reply);
      default:
        reply(absl::NotFoundError(absl::StrCat("nothing is at ", Quoted(request.target))));
    }
  }

 private:
  // Answers the request if it may not go on.
  bool Admit(const HttpRequest& request, const Reply& reply) {
    if (const auto wait = rates_.Take(request.client); wait.count() > 0) {
      const absl::Status too_fast = absl::ResourceExhaustedError(
          absl::StrCat("this address has sent over ", options_.max_request_rate,
                       " requests a second (--max-request-rate)"));
      reply.Refuse(Refusal::kRate, WithRetryHint(too_fast, wait));
    } else if (const absl::Status host = options_.sites.CheckHost(request); !host.ok()) {
      reply.Refuse(Refusal::kHost, host);
    } else if (request.over_limit && reply.route != Route::kMetrics) {
      const absl::Status full =
          absl::ResourceExhaustedError("the gateway has too many connections (--max-connections)");
      reply.Refuse(Refusal::kConnections, WithRetryHint(full, std::chrono::seconds(2)));
    } else {
      return true;
    }
    return false;
  }

  static void Page(const PageFile& file, const Reply& reply) {
    reply({.content_type = std::string(file.content_type), .body = std::string(file.bytes)});
  }

  void Ready(const Reply& reply) {
    if (options_.draining) return reply(absl::UnavailableError("the gateway is stopping"));
    upstream_.CheckHealth(reply.caller, [reply](const absl::Status& status) {
      if (!status.ok()) return reply(status);
      reply({.content_type = kText, .body = "ready\n"});
    });
  }

  // Only the service knows the tokens, so ask it something on the caller's behalf.
  void Metrics(const Reply& reply) {
    upstream_.DescribeServer(
        reply.caller, [this, reply](const absl::StatusOr<v1::DescribeServerResponse>& answer) {
          if (!answer.ok()) return reply(answer.status());
          std::string text = options_.metrics.Text();
          if (options_.more_metrics) text += options_.more_metrics();
          reply({.content_type = "text/plain; version=0.0.4; charset=utf-8",
                 .body = std::move(text)});
        });
  }

  void Describe(const Url& url, const Reply& reply) {
    const auto request = DescribeRequest(url);
    if (!request.ok()) return reply(request.status());
    upstream_.DescribeScene(reply.caller, *request, reply);
  }

  void Image(const Url& url, const Reply& reply) {
    const ImageFile* file = std::ranges::find(kImageFiles, url.path[3], &ImageFile::name);
    if (file == std::end(kImageFiles)) {
      return reply(absl::NotFoundError(absl::StrCat(
          "expected image.png, image.jpg, image.exr or image.npy, not ", Quoted(url.path[3]))));
    }
    const auto request = StillRequest(url, file->format);
    if (!request.ok()) return reply(request.status());
    upstream_.RenderStill(reply.caller, *request,
                          [reply, file](absl::StatusOr<v1::RenderStillResponse> still) {
                            if (!still.ok()) return reply(still.status());
                            if (still->images().empty()) {
                              return reply(absl::InternalError("the service sent no picture"));
                            }
                            reply({.content_type = file->content_type,
                                   .body = std::move(*still->mutable_images(0)->mutable_data())});
                          });
  }

  void Stream(const HttpRequest& request, const Reply& reply) {
    if (!request.wants_websocket) {
      return reply(ErrorResponse(absl::InvalidArgumentError("this is a WebSocket's URL"), 426));
    }
    if (const absl::Status origin = options_.sites.CheckOrigin(request); !origin.ok()) {
      return reply.Refuse(Refusal::kOrigin, origin);
    }
    reply.Count(101);
    const bool offered = std::ranges::count(request.subprotocols, kSubprotocol) > 0;
    upstream_.Stream(
        reply.caller, offered ? kSubprotocol : "", [this] { options_.metrics.StreamBegan(); },
        [this](const absl::Status& status) { options_.metrics.StreamEnded(status.code()); });
  }

  const RouteOptions options_;
  Upstream& upstream_ = options_.upstream;
  RateLimiter rates_{static_cast<double>(options_.max_request_rate)};
};

}  // namespace

HttpServer::Handler MakeRoutes(RouteOptions options) {
  return std::bind_front(&Routes::Handle, std::make_shared<Routes>(std::move(options)));
}

}  // namespace afar
