#include "renderer/pipeline/posed_scene.h"

#include <atomic>

#include "renderer/pipeline/scene_parts.h"
#include "renderer/trace/ray_scene.h"

namespace afar {
namespace {

template <class T>
absl::Status Refresh(Device& device, const std::vector<T>& host, DeviceArray<T>& array) {
  if (array.size() != host.size()) {
    AFAR_ASSIGN_OR_RETURN(array, DeviceArray<T>::Allocate(device, host.size()));
  }
  return array.Upload(SpanOf(host));
}

}  // namespace

PosedScene::PosedScene(const SceneParts& scene) : scene_(scene) {}
PosedScene::~PosedScene() = default;

absl::Status PosedScene::MoveTo(const Wish& wish) {
  static std::atomic<uint64_t> poses = 0;
  shown_.reset();
  rays_.reset();
  scene_.variation.Set(scene_.mesh.on_host(), scene_.mesh.rig(), wish.moment.value_or(Moment{}),
                       wish.values.value_or(ParameterValues{}), !wish.moment.has_value(), varied_);
  Device& device = *scene_.backend.device;
  std::swap(instances_, last_instances_);
  std::swap(deformed_vertices_, last_deformed_vertices_);
  AFAR_RETURN_IF_ERROR(Refresh(device, varied_.pose.instances, instances_));
  AFAR_RETURN_IF_ERROR(Refresh(device, varied_.pose.deformed_vertices, deformed_vertices_));
  AFAR_RETURN_IF_ERROR(Refresh(device, varied_.pose.lamps, lamps_));
  AFAR_RETURN_IF_ERROR(Refresh(device, varied_.materials, materials_));
  number_ = ++poses;
  shown_ = wish;
  return absl::OkStatus();
}

absl::Status PosedScene::Show(const std::optional<Moment>& moment, bool with_rays, Frame& frame) {
  frame.mesh = scene_.mesh.on_device();
  frame.host_mesh = scene_.mesh.on_host();
  if (with_rays) {
    AFAR_ASSIGN_OR_RETURN(frame.rays, scene_.Rays());
  }
  const Wish wish = {moment, scene_.variation.SceneValues(frame.parameters)};
  if (moment.value_or(Moment{}) == Moment{} && !wish.values) return absl::OkStatus();

  if (wish != shown_) AFAR_RETURN_IF_ERROR(MoveTo(wish));
  frame.pose_number = number_;
  frame.host_mesh = varied_.View(frame.host_mesh);
  frame.mesh.instances = instances_.span();
  frame.mesh.deformed_vertices = deformed_vertices_.span();
  frame.mesh.lamps = lamps_.span();
  if (materials_.size() > 0) frame.mesh.materials = materials_.span();
  if (!with_rays) return absl::OkStatus();
  if (rays_ == nullptr) {
    AFAR_ASSIGN_OR_RETURN(rays_, frame.rays->InPose(frame.host_mesh));
  }
  frame.rays = rays_.get();
  return absl::OkStatus();
}

}  // namespace afar
