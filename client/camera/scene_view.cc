#include "client/camera/scene_view.h"

#include <algorithm>
#include <cmath>

#include "common/status.h"

namespace afar {
namespace {

// In pixels. Only the picture's shape has a say in where the camera stands.
constexpr double kProbeSide = 256;

v1::Size Shrunk(const v1::Size& size) {
  const double scale =
      kProbeSide / std::max<double>({kProbeSide, 1.0 * size.width(), 1.0 * size.height()});
  const auto side = [&](uint32_t pixels) {
    return std::max(static_cast<uint32_t>(std::lround(pixels * scale)), std::min(pixels, 1U));
  };
  v1::Size small;
  small.set_width(side(size.width()));
  small.set_height(side(size.height()));
  return small;
}

template <class Predicate>
const v1::ParameterInfo* FirstParameter(const v1::SceneInfo& scene, const Predicate& fits) {
  const auto found = std::find_if(scene.parameters().begin(), scene.parameters().end(), fits);
  return found == scene.parameters().end() ? nullptr : &*found;
}

}  // namespace

absl::StatusOr<v1::View> FetchResolvedView(const Client& client, const v1::SceneInfo& scene,
                                           const v1::View& view) {
  const v1::View& usual = scene.default_view();
  const v1::Size& size = view.has_size() ? view.size() : usual.size();
  const bool counts_pixels = view.camera().has_intrinsics() || usual.camera().has_intrinsics();
  v1::RenderStillRequest request;
  request.set_scene(scene.name());
  *request.mutable_view() = view;
  *request.mutable_view()->mutable_size() = counts_pixels ? size : Shrunk(size);
  request.mutable_view()->set_aov(v1::AOV_DEPTH);  // One sample, and no lighting.
  request.add_outputs()->set_format(v1::IMAGE_FORMAT_JPEG);
  AFAR_ASSIGN_OR_RETURN(const v1::RenderStillResponse response, client.RenderStill(request));
  v1::View resolved = response.view();
  *resolved.mutable_size() = size;
  resolved.set_aov(view.aov() == v1::AOV_UNSPECIFIED ? usual.aov() : view.aov());
  return resolved;
}

bool HasOwnPlace(const v1::Camera& camera) {
  return camera.has_eye() || !camera.name().empty() || !camera.world_from_camera().empty() ||
         !camera.camera_from_world().empty();
}

const v1::ParameterInfo* ParameterNamed(const v1::SceneInfo& scene, const std::string& name) {
  return FirstParameter(scene, [&](const v1::ParameterInfo& info) { return info.name() == name; });
}

const v1::ParameterInfo* CameraParameterOf(const v1::SceneInfo& scene) {
  return FirstParameter(scene,
                        [](const v1::ParameterInfo& info) { return !info.cameras().empty(); });
}

const v1::ParameterInfo* ClockParameterOf(const v1::SceneInfo& scene) {
  return FirstParameter(scene, [](const v1::ParameterInfo& info) { return info.sets_time(); });
}

double LoopSeconds(const v1::SceneInfo& scene, const v1::View& view) {
  const std::string& name =
      view.animation().empty() ? scene.default_view().animation() : view.animation();
  double longest = 0;
  for (const v1::AnimationInfo& animation : scene.animations()) {
    if (!name.empty() && animation.name() == name) return animation.duration_seconds();
    longest = std::max(longest, animation.duration_seconds());
  }
  return longest;
}

}  // namespace afar
