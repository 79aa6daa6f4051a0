#include "renderer/pipeline/pick.h"

#include <absl/strings/str_format.h>

#include <bit>

#include "common/status.h"
#include "common/text.h"
#include "renderer/base/vector_message.h"
#include "renderer/frame/camera.h"
#include "renderer/pipeline/renderer.h"

namespace afar {
namespace {

// Counted from the eye, so that survey coordinates keep their precision.
Vec3d PointAt(const v1::View& view, uint32_t x, uint32_t y, float depth) {
  const Vec3d eye = FromMessage(view.camera().eye());
  const Camera camera =
      Camera::Create(view.camera(), {view.size().width(), view.size().height()}, {0.5f, 0.5f}, eye);
  const Vec3 offset = camera.RayAt(static_cast<float>(x), static_cast<float>(y)).At(depth);
  return {eye.x + offset.x, eye.y + offset.y, eye.z + offset.z};
}

}  // namespace

absl::StatusOr<v1::PickResponse> Pick(const std::shared_ptr<const Scene>& scene, v1::View view,
                                      uint32_t x, uint32_t y) {
  view.set_aov(v1::AOV_ID);
  AFAR_ASSIGN_OR_RETURN(view, scene->Resolve(view));
  if (x >= view.size().width() || y >= view.size().height()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the pixel %d,%d lies outside the picture of %dx%d", x, y,
                        view.size().width(), view.size().height()));
  }
  Renderer renderer(scene);
  const auto read = [&](v1::Aov aov) -> absl::StatusOr<std::vector<float>> {
    view.set_aov(aov);
    AFAR_RETURN_IF_ERROR(renderer.SetView(view, PixelGrid{1, 1, x, y}));
    AFAR_RETURN_IF_ERROR(renderer.RenderFrame());
    AFAR_ASSIGN_OR_RETURN(LinearImage pixel, renderer.ReadLinear());
    return std::move(pixel.values);
  };

  v1::PickResponse found;
  AFAR_ASSIGN_OR_RETURN(const std::vector<float> id_bits, read(v1::AOV_ID));
  const auto id = std::bit_cast<uint32_t>(id_bits[0]);
  if (id == 0) return found;
  AFAR_ASSIGN_OR_RETURN(const std::vector<float> depth, read(v1::AOV_DEPTH));
  AFAR_ASSIGN_OR_RETURN(const std::vector<float> normal, read(v1::AOV_NORMAL));
  found.set_hit(true);
  found.mutable_object()->set_id(id);
  if (id <= scene->object_names().size()) {
    found.mutable_object()->set_name(Printable(scene->object_names()[id - 1]));
  }
  *found.mutable_position() = ToMessage(PointAt(view, x, y, depth[0]));
  *found.mutable_normal() = ToMessage(Vec3{normal[0], normal[1], normal[2]});
  found.set_depth(depth[0]);
  return found;
}

}  // namespace afar
