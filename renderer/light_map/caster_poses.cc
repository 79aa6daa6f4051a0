#include "renderer/light_map/caster_poses.h"

#include <algorithm>

namespace afar {
namespace {

// For what appears or vanishes, in metres.
constexpr float kLeap = 1e9f;

// Calls `visit(position, i)` for points in object space whose hull holds the mesh.
template <class Visit>
void ForEachHullPoint(const MeshView& scene, const Mesh& mesh, Visit visit) {
  if (mesh.Has(Mesh::kDeforms)) {
    for (uint32_t i = 0; i < mesh.vertex_count; ++i) visit(scene.VerticesOf(mesh)[i].position, i);
  } else {
    for (uint32_t i = 0; i < 8; ++i) visit(mesh.bounds.Corner(i), i);
  }
}

}  // namespace

uint64_t CasterPoses::BytesFor(const MeshView& scene) {
  return scene.instances.size * (sizeof(Instance) + 2 * sizeof(float)) +
         scene.deformed_vertices.size * sizeof(Vec3);
}

absl::Status CasterPoses::Follow(const Frame& frame) {
  if (pose_number_ == frame.pose_number) return absl::OkStatus();
  const MeshView& scene = frame.host_mesh;
  pose_number_.reset();
  bounds_ = scene.bounds;
  has_moved_ = false;
  const auto moves = [](const Instance& instance) { return instance.Has(Instance::kMoving); };
  if (std::any_of(scene.instances.begin(), scene.instances.end(), moves)) {
    host_motion_.assign(scene.instances.size, 0);
    for (size_t i = 0; i < scene.instances.size; ++i) {
      const Instance& instance = scene.instances[i];
      if (!moves(instance)) continue;
      host_motion_[i] = Travel(scene, i);
      has_moved_ |= host_motion_[i] > 0;
      if (instance.Has(Instance::kHidden)) continue;
      ForEachHullPoint(scene, scene.MeshOf(instance), [&](const Vec3& position, uint32_t) {
        const Vec3 point = instance.world_from_object.Point(position);
        if (IsFinite(point)) bounds_.Grow(point);
      });
    }
    instances_.assign(scene.instances.begin(), scene.instances.end());
    deformed_positions_.resize(scene.deformed_vertices.size);
    std::transform(scene.deformed_vertices.begin(), scene.deformed_vertices.end(),
                   deformed_positions_.begin(), [](const Vertex& v) { return v.position; });
    if (motion_.size() != host_motion_.size()) {
      AFAR_ASSIGN_OR_RETURN(motion_,
                            DeviceArray<float>::Allocate(frame.device, host_motion_.size()));
    }
    AFAR_RETURN_IF_ERROR(motion_.Upload(SpanOf(host_motion_)));
  }
  pose_number_ = frame.pose_number;
  return absl::OkStatus();
}

const float* CasterPoses::MotionIn(const Frame& frame) const {
  return has_moved_ && frame.history.frames > 0 && frame.history.scene_moved ? motion_.data()
                                                                             : nullptr;
}

float CasterPoses::Travel(const MeshView& scene, size_t index) const {
  if (instances_.empty()) return kLeap;
  const Instance& now = scene.instances[index];
  const Instance& before = instances_[index];
  if (now.Has(Instance::kHidden) != before.Has(Instance::kHidden)) return kLeap;
  const Mesh& mesh = scene.MeshOf(now);
  float most = 0;
  ForEachHullPoint(scene, mesh, [&](const Vec3& position, uint32_t i) {
    const Vec3& earlier =
        mesh.Has(Mesh::kDeforms) ? deformed_positions_[mesh.first_vertex + i] : position;
    const Vec3 way =
        now.world_from_object.Point(position) - before.world_from_object.Point(earlier);
    most = Max(Dot(way, way), most);
  });
  return Min(Sqrt(most), kLeap);
}

}  // namespace afar
