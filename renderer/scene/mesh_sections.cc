#include "renderer/scene/mesh_sections.h"

#include <algorithm>
#include <map>

#include "renderer/scene/mesh_builder.h"
#include "renderer/scene/mesh_rules.h"
#include "renderer/scene/mip_chain.h"

namespace afar {
namespace {

constexpr SectionId kVertices = {"mesh.vertices", 1};
constexpr SectionId kTriangles = {"mesh.triangles", 1};
constexpr SectionId kMeshes = {"mesh.meshes", 1};
constexpr SectionId kInstances = {"mesh.instances", 1};
constexpr SectionId kMaterials = {"mesh.materials", 1};
constexpr SectionId kTextures = {"mesh.textures", 1};
constexpr SectionId kLamps = {"mesh.lamps", 1};
constexpr SectionId kObjectNames = {"mesh.object_names", 1};

// Each calls `visit(section, array)` for every array of the view.
template <class Visit>
void ForEachArray(MeshView& scene, Visit visit) {
  visit(kVertices, scene.vertices);
  visit({"mesh.deformed_vertices", 1}, scene.deformed_vertices);
  visit({"mesh.second_uvs", 1}, scene.second_uvs);
  visit(kTriangles, scene.triangles);
  visit(kMeshes, scene.meshes);
  visit(kInstances, scene.instances);
  visit(kMaterials, scene.materials);
  visit(kTextures, scene.textures);
  visit({"mesh.texels", 1}, scene.texels);
  visit(kLamps, scene.lamps);
}
template <class Visit>
void ForEachArray(RigView& rig, Visit visit) {
  visit({"rig.nodes", 1}, rig.nodes);
  visit({"rig.weights", 1}, rig.weights);
  visit({"rig.instances", 1}, rig.instances);
  visit({"rig.lamps", 1}, rig.lamps);
  visit({"rig.cameras", 1}, rig.cameras);
  visit({"rig.joints", 1}, rig.joints);
  visit({"rig.rest_vertices", 1}, rig.rest_vertices);
  visit({"rig.influences", 1}, rig.influences);
  visit({"rig.morph_deltas", 1}, rig.morph_deltas);
  visit({"rig.clips", 1}, rig.clips);
  visit({"rig.channels", 1}, rig.channels);
  visit({"rig.keys", 1}, rig.keys);
}

template <class View>
void AddArrays(View view, PackWriter& writer) {
  ForEachArray(view, [&](const SectionId& id, auto array) { writer.AddBorrowed(id, array); });
}

template <class View>
absl::Status ReadArrays(Pack& pack, View& view) {
  absl::Status status;
  ForEachArray(view, [&]<class T>(const SectionId& id, Span<const T>& array) {
    const absl::StatusOr<Span<const T>> read = pack.Read<T>(id);
    status.Update(read.status());
    array = read.value_or(array);
  });
  return status;
}

// Of runs of vertices that are in reach. A mesh's levels of detail share one.
using KnownBounds = std::map<std::pair<const Vertex*, uint32_t>, Box>;

bool IsSound(const Mesh& mesh, const MeshView& scene, KnownBounds& known) {
  const Span<const Vertex> all =
      mesh.Has(Mesh::kDeforms) ? scene.deformed_vertices : scene.vertices;
  if (mesh.triangle_count == 0 || mesh.material >= scene.materials.size ||
      !Slice{mesh.first_vertex, mesh.vertex_count}.FitsIn(all.size) ||
      !Slice{mesh.first_triangle, mesh.triangle_count}.FitsIn(scene.triangles.size) ||
      (mesh.Has(Mesh::kHasSecondUvs) &&
       !Slice{mesh.first_second_uv, mesh.vertex_count}.FitsIn(scene.second_uvs.size))) {
    return false;
  }
  for (uint32_t i = 0; i < mesh.triangle_count; ++i) {
    const Triangle& triangle = scene.triangles[mesh.first_triangle + i];
    if (std::ranges::max(triangle.corners) >= mesh.vertex_count) return false;
  }
  Box& bounds = known[{scene.VerticesOf(mesh), mesh.vertex_count}];
  for (uint32_t i = bounds.IsEmpty() ? 0 : mesh.vertex_count; i < mesh.vertex_count; ++i) {
    const Vec3& position = all[mesh.first_vertex + i].position;
    if (!IsInReach(position)) return false;
    bounds.Grow(position);
  }
  return bounds.min == mesh.bounds.min && bounds.max == mesh.bounds.max;
}

bool IsSound(const Texture& texture, size_t texel_count) {
  if (std::min(texture.width, texture.height) == 0 ||
      std::max(texture.width, texture.height) > kMaxTextureSide ||
      std::max(texture.wrap_u, texture.wrap_v) > Wrap::kMirror ||
      texture.filter > Filter::kNearest) {
    return false;
  }
  const Texture layout = LayOutTexture(texture.width, texture.height, texture.levels > 1);
  return texture.levels == layout.levels &&
         std::ranges::equal(texture.level_offsets, layout.level_offsets) &&
         texture.first_texel <= texel_count &&
         TexelCount(layout) <= texel_count - texture.first_texel;
}

absl::Status CheckStructure(const MeshView& scene, size_t object_count) {
  if (scene.vertices.size > INT32_MAX) return Pack::Damaged(kVertices, "is too long");
  if (scene.triangles.size > INT32_MAX) return Pack::Damaged(kTriangles, "is too long");
  KnownBounds known;
  for (const Mesh& mesh : scene.meshes) {
    if (!IsSound(mesh, scene, known)) {
      return Pack::Damaged(kMeshes, "has a mesh that is out of range");
    }
  }
  for (const Instance& instance : scene.instances) {
    if (instance.mesh >= scene.meshes.size || instance.object >= object_count ||
        !IsSoundPlacement(instance.world_from_object, scene.MeshOf(instance).bounds)) {
      return Pack::Damaged(kInstances, "has an instance that is out of range");
    }
  }
  for (const Material& material : scene.materials) {
    if (!TexturesExist(material, scene.textures.size)) {
      return Pack::Damaged(kMaterials, "names a texture that does not exist");
    }
    const Material in_range = WithValuesInRange(material);
    if (!std::ranges::equal(BytesOf(Span<const Material>{&material, 1}),
                            BytesOf(Span<const Material>{&in_range, 1}))) {
      return Pack::Damaged(kMaterials, "has a number that is out of range");
    }
  }
  for (const Lamp& lamp : scene.lamps) {
    if (!IsSound(lamp)) return Pack::Damaged(kLamps, "has a lamp that is out of range");
  }
  for (const Texture& texture : scene.textures) {
    if (!IsSound(texture, scene.texels.size)) {
      return Pack::Damaged(kTextures, "has a texture that is out of range");
    }
  }
  return absl::OkStatus();
}

}  // namespace

std::vector<std::string_view> SplitNames(Span<const char> text) {
  std::vector<std::string_view> names;
  for (const char* name = text.begin(); name < text.end(); name += names.back().size() + 1) {
    names.emplace_back(name, std::find(name, text.end(), '\0'));
  }
  return names;
}

void AddMeshSections(const BuiltMesh& mesh, PackWriter& writer) {
  AddArrays(mesh.View(), writer);
  AddArrays(mesh.rig.View(), writer);
  writer.AddBorrowed(kObjectNames, SpanOf(mesh.object_names));
}

absl::StatusOr<StoredMesh> StoredMesh::Load(Pack& pack, Device& device) {
  StoredMesh mesh;
  MeshView& scene = mesh.on_host_;
  AFAR_RETURN_IF_ERROR(ReadArrays(pack, scene));
  AFAR_RETURN_IF_ERROR(ReadArrays(pack, mesh.rig_));
  AFAR_ASSIGN_OR_RETURN(const Span<const char> names, pack.Read<char>(kObjectNames));
  mesh.object_names_ = SplitNames(names);
  AFAR_RETURN_IF_ERROR(CheckStructure(scene, mesh.object_names_.size()));
  const char* fault = FaultInAnimation(mesh.rig_);
  if (fault == nullptr) fault = FaultInRiggedParts(mesh.rig_, scene);
  if (fault != nullptr) {
    return absl::DataLossError(absl::StrCat("the pack is damaged: ", fault, " is out of range"));
  }

  scene.bounds = WorldBounds(scene);
  for (const Mesh& one : scene.meshes) {
    mesh.has_glass_ |= scene.materials[one.material].IsSeeThrough();
    mesh.has_extras_ |= scene.materials[one.material].HasExtras();
  }
  for (const Instance& instance : scene.instances) {
    mesh.has_moving_instances_ |= instance.Has(Instance::kMoving);
  }

  mesh.on_device_ = scene;
  absl::Status status;
  ForEachArray(mesh.on_device_, [&]<class T>(const SectionId& /*id*/, Span<const T>& array) {
    auto shared = DeviceArray<const std::byte>::Share(device, SpanOf(BytesOf(array)));
    status.Update(shared.status());
    if (!shared.ok()) return;
    array.data = reinterpret_cast<const T*>(shared->data());
    mesh.device_arrays_.push_back(*std::move(shared));
  });
  AFAR_RETURN_IF_ERROR(status);
  return mesh;
}

}  // namespace afar
