#include "renderer/egl/draw_list.h"

#include <algorithm>
#include <tuple>

#include "renderer/egl/clip_space.h"

namespace afar {

DrawList::Entry DrawList::EntryOf(const MeshView& scene, uint32_t number) {
  const Instance& instance = scene.instances[number];
  Entry entry = {instance.mesh, instance.Has(Instance::kMirrored), nullptr, number};
  for (uint32_t corner = 0; corner < 8; ++corner) {
    entry.bounds.Grow(
        instance.world_from_object.Point(scene.MeshOf(instance).bounds.Corner(corner)));
  }
  return entry;
}

void DrawList::Gather(EglContext& egl, const MeshView& scene, bool moving) {
  entries_.clear();
  for (uint32_t i = 0; i < scene.instances.size; ++i) {
    const Instance& instance = scene.instances[i];
    if (instance.Has(Instance::kMoving) != moving || instance.Has(Instance::kHidden)) continue;
    entries_.push_back(EntryOf(scene, i));
  }
  deformed_vertices_ = {};
  Upload(egl, scene, {});
}

void DrawList::GatherLevels(EglContext& egl, const MeshView& scene, Span<const Dissolve> dissolves,
                            const ClipSpace& clip, bool is_new_pose) {
  entries_.clear();
  for (uint32_t i = 0; i < scene.instances.size; ++i) {
    if (scene.instances[i].Has(Instance::kHidden)) continue;
    Entry entry = EntryOf(scene, i);
    if (!scene.meshes[entry.mesh].Has(Mesh::kDeforms) && !clip.MaySee(entry.bounds)) continue;
    if (!dissolves.empty() && dissolves[i].share < 1) entry.pattern = dissolves[i].pattern.values;
    entries_.push_back(entry);
  }
  if (is_new_pose) deformed_vertices_ = {};
  Upload(egl, scene, dissolves);
}

template <class T>
GLuint DrawList::Constant(EglContext& egl, Span<const T> array) {
  GlObject& buffer = constants_[{array.data, array.size}];
  if (buffer.name() == 0) buffer = UploadBuffer(egl, BytesOf(array));
  return buffer.name();
}

void DrawList::Upload(EglContext& egl, const MeshView& scene, Span<const Dissolve> dissolves) {
  const auto batch_of = [](const Entry& e) { return std::tuple(e.mesh, e.mirrored, e.pattern); };
  std::ranges::sort(entries_, {},
                    [&](const Entry& e) { return std::pair(batch_of(e), e.instance); });
  placements_.clear();
  batches_.clear();
  for (uint32_t i = 0; i < entries_.size(); ++i) {
    const Entry& entry = entries_[i];
    const Mesh& mesh = scene.meshes[entry.mesh];
    const Dissolve dissolve = entry.pattern != nullptr ? dissolves[entry.instance] : Dissolve{};
    const VisibilityPattern& pattern = dissolve.pattern;
    if (i == 0 || batch_of(entries_[i - 1]) != batch_of(entry)) {
      batches_.push_back({.mesh = entry.mesh,
                          .mirrored = entry.mirrored,
                          .first_placement = i,
                          .pattern = pattern});
    }
    Batch& batch = batches_.back();
    if (batch.placement_count++ == 0 && entry.pattern != nullptr) {
      const size_t cells = size_t{pattern.size.x} * pattern.size.y * pattern.size.z;
      batch.pattern_values = Constant<float>(egl, {pattern.values, cells});
      if (mesh.Has(Mesh::kDeforms)) {
        batch.rest_vertices = Constant<Vertex>(egl, {dissolve.rest_vertices, mesh.vertex_count});
      }
    }
    batch.bounds.Grow(entry.bounds);
    const Instance& instance = scene.instances[entry.instance];
    placements_.push_back(
        {instance.Has(Instance::kInWorldSpace) ? Transform{} : instance.world_from_object,
         entry.instance, dissolve.share, pattern.origin, pattern.scale});
    if (mesh.Has(Mesh::kDeforms) && deformed_vertices_.name() == 0) {
      deformed_vertices_ = UploadBuffer(egl, BytesOf(scene.deformed_vertices));
    }
  }
  if (placements_.empty()) return;
  if (placement_buffer_.name() == 0) placement_buffer_ = GlObject::Buffer(egl);
  glNamedBufferData(placement_buffer_.name(),
                    static_cast<GLsizeiptr>(placements_.size() * sizeof(Placement)),
                    placements_.data(), GL_DYNAMIC_DRAW);
}

}  // namespace afar
