// Stills and thumbnails.

#include "afar/v1/still.pb.h"
#include "common/view_options.h"
#include "server/gateway/known_tags.h"
#include "server/gateway/methods.h"
#include "server/gateway/routes.h"

namespace afar {
namespace {

// Of the tags that a client has, the service is told of so many. Another still gets its 304, but
// only once the picture has been drawn.
constexpr size_t kMostTags = 16;

struct ImageFile {
  const char* path;
  v1::ImageFormat format;
  const char* content_type;
};

constexpr ImageFile kImageFiles[] = {
    {"/v1/scenes/{scene}/image.png", v1::IMAGE_FORMAT_PNG, "image/png"},
    {"/v1/scenes/{scene}/image.jpg", v1::IMAGE_FORMAT_JPEG, "image/jpeg"},
    {"/v1/scenes/{scene}/image.exr", v1::IMAGE_FORMAT_EXR, "image/x-exr"},
    {"/v1/scenes/{scene}/image.npy", v1::IMAGE_FORMAT_NPY, "application/octet-stream"},
};

// Null if there is none.
v1::EncodedImage* PictureOf(v1::RenderStillResponse& still) {
  return still.images().empty() ? nullptr : still.mutable_images(0);
}
v1::EncodedImage* PictureOf(v1::RenderThumbnailResponse& thumbnail) {
  return thumbnail.has_image() ? thumbnail.mutable_image() : nullptr;
}

template <class Response, class Request>
void Render(const Upstream::Method& method, Request request, const KnownTags& known,
            const char* content_type, const HttpReply& reply) {
  for (size_t i = 0; i < known.tags().size() && i < kMostTags; ++i) {
    request.add_known_etags(known.tags()[i]);
  }
  reply.Ask<Response>(method, request, [known, content_type](Response& answer) {
    // A token may be withdrawn and a pack replaced, so every use asks again.
    HttpResponse response = {.headers = {{"Cache-Control", "private, no-cache"}}};
    if (IsUsableTag(answer.etag())) response.headers.push_back(TagHeader(answer.etag()));
    if (answer.not_modified() || known.Has(answer.etag())) {
      response.status = 304;
      return response;
    }
    v1::EncodedImage* picture = PictureOf(answer);
    if (picture == nullptr)
      return ErrorResponse(absl::InternalError("the service sent no picture"));
    response.content_type = content_type;
    response.body = std::move(*picture->mutable_data());
    return response;
  });
}

void Still(const ImageFile& file, const HttpRequest& request, const Url& url,
           const HttpReply& reply) {
  v1::RenderStillRequest still;
  still.set_scene(SceneOf(url));
  still.add_outputs()->set_format(file.format);
  for (const auto& [name, value] : url.query) {
    const absl::Status applied = ApplyViewOption(name, value, *still.mutable_view());
    if (!applied.ok()) return reply(applied);
  }
  Render<v1::RenderStillResponse>(methods::kRenderStill, std::move(still),
                                  KnownTags(request.if_none_match), file.content_type, reply);
}

void Thumbnail(const HttpRequest& request, const Url& url, const HttpReply& reply) {
  if (const absl::Status query = CheckNoQuery(url); !query.ok()) return reply(query);
  v1::RenderThumbnailRequest thumbnail;
  thumbnail.set_scene(SceneOf(url));
  Render<v1::RenderThumbnailResponse>(methods::kRenderThumbnail, std::move(thumbnail),
                                      KnownTags(request.if_none_match), "image/jpeg", reply);
}

}  // namespace

void AddPictureRoutes(HttpRoutes& routes) {
  for (const ImageFile& file : kImageFiles) {
    routes.push_back({.path = file.path, .label = "image", .answer = std::bind_front(Still, file)});
  }
  routes.push_back(
      {.path = "/v1/scenes/{scene}/thumbnail.jpg", .label = "thumbnail", .answer = Thumbnail});
}

}  // namespace afar
