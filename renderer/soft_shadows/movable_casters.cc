#include "renderer/soft_shadows/movable_casters.h"

#include "renderer/scene/mesh_rules.h"

namespace afar {

MovableCasters MovableCasters::Of(const MeshView& on_host, const MeshView& on_device) {
  Box all;
  for (const Instance& instance : on_host.instances) {
    if (!instance.Has(Instance::kMoving) || instance.Has(Instance::kHidden)) continue;
    const Mesh& mesh = on_host.MeshOf(instance);
    const Box bounds = mesh.Has(Mesh::kDeforms)
                           ? BoundsOf({on_host.VerticesOf(mesh), mesh.vertex_count})
                           : mesh.bounds;
    for (uint32_t i = 0; i < 8; ++i) all.Grow(instance.world_from_object.Point(bounds.Corner(i)));
  }
  if (all.IsEmpty()) return {};
  return {on_device.instances.data, all.Center(), 0.5f * Length(all.Extent())};
}

}  // namespace afar
