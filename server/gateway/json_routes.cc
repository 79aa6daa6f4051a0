// The routes that answer with one of the service's responses.

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include "afar/v1/library.pb.h"
#include "afar/v1/service.pb.h"
#include "common/json.h"
#include "common/status.h"
#include "common/view_options.h"
#include "server/gateway/methods.h"
#include "server/gateway/routes.h"

namespace afar {
namespace {

template <class Request>
absl::StatusOr<Request> EmptyRequest(const Url& /*url*/) {
  return Request();
}

absl::StatusOr<v1::DescribeSceneRequest> ParseDescribe(const Url& url) {
  v1::DescribeSceneRequest request;
  request.set_scene(SceneOf(url));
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

absl::Status ParsePixel(const std::string& text, v1::PickRequest& request) {
  const std::vector<std::string> parts = absl::StrSplit(text, ',');
  uint32_t x = 0;
  uint32_t y = 0;
  if (parts.size() != 2 || !absl::SimpleAtoi(parts[0], &x) || !absl::SimpleAtoi(parts[1], &y)) {
    return absl::InvalidArgumentError(
        absl::StrCat("pixel: expected X,Y in whole pixels, such as 640,360, not ", Quoted(text)));
  }
  request.set_x(x);
  request.set_y(y);
  return absl::OkStatus();
}

absl::StatusOr<v1::PickRequest> ParsePick(const Url& url) {
  v1::PickRequest request;
  request.set_scene(SceneOf(url));
  bool has_pixel = false;
  for (const auto& [name, value] : url.query) {
    has_pixel |= name == "pixel";
    AFAR_RETURN_IF_ERROR(name == "pixel" ? ParsePixel(value, request)
                                         : ApplyViewOption(name, value, *request.mutable_view()));
  }
  if (!has_pixel) return absl::InvalidArgumentError("a pick needs the option pixel=X,Y");
  return request;
}

absl::StatusOr<v1::DeleteSceneRequest> ParseDelete(const Url& url) {
  AFAR_RETURN_IF_ERROR(CheckNoQuery(url));
  v1::DeleteSceneRequest request;
  request.set_scene(SceneOf(url));
  return request;
}

template <class Response, class Request>
HttpRoute JsonRoute(const char* path, const char* label, const Upstream::Method& method,
                    absl::StatusOr<Request> (*parse)(const Url&)) {
  const auto answer = [method, parse](const HttpRequest& /*request*/, const Url& url,
                                      const HttpReply& reply) {
    const absl::StatusOr<Request> request = parse(url);
    if (!request.ok()) return reply(request.status());
    reply.Ask<Response>(method, *request, [](const Response& response) {
      return HttpResponse{.content_type = "application/json", .body = ToJson(response)};
    });
  };
  return {.path = path, .label = label, .answer = answer};
}

}  // namespace

void AddJsonRoutes(HttpRoutes& routes) {
  routes.push_back(JsonRoute<v1::DescribeServerResponse>(
      "/v1/server", "server", methods::kDescribeServer, EmptyRequest<v1::DescribeServerRequest>));
  routes.push_back(JsonRoute<v1::DescribeSettingsResponse>(
      "/v1/settings", "settings", methods::kDescribeSettings,
      EmptyRequest<v1::DescribeSettingsRequest>));
  routes.push_back(JsonRoute<v1::DescribeActivityResponse>(
      "/v1/activity", "activity", methods::kDescribeActivity,
      EmptyRequest<v1::DescribeActivityRequest>));
  routes.push_back(JsonRoute<v1::ListScenesResponse>("/v1/scenes", "scenes", methods::kListScenes,
                                                     EmptyRequest<v1::ListScenesRequest>));
  routes.push_back(JsonRoute<v1::DescribeSceneResponse>("/v1/scenes/{scene}", "scene",
                                                        methods::kDescribeScene, ParseDescribe));
  routes.push_back(
      JsonRoute<v1::PickResponse>("/v1/scenes/{scene}/pick", "pick", methods::kPick, ParsePick));
  HttpRoute& removal = routes.emplace_back(JsonRoute<v1::DeleteSceneResponse>(
      "/v1/scenes/{scene}", "delete", methods::kDeleteScene, ParseDelete));
  removal.method = "DELETE";
  removal.audience = HttpRoute::Audience::kOwnSite;
}

}  // namespace afar
