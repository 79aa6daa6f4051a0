#include "renderer/scene/mesh_builder.h"

#include <algorithm>

#include "common/status.h"
#include "common/text.h"
#include "renderer/base/color.h"
#include "renderer/base/parallel.h"
#include "renderer/scene/mesh_rules.h"
#include "renderer/scene/mip_chain.h"
#include "renderer/scene/scan.h"
#include "renderer/scene/source_check.h"

namespace afar {
namespace {

constexpr uint32_t kUnused = 0xffffffff;

Vec2 FiniteOrZero(const Vec2& uv) { return IsFinite(uv.x + uv.y) ? uv : Vec2{}; }

// Exporters often mark opaque materials as blended or masked, which would slow every ray.
void AppendMaterials(const SceneSource& source, BuiltMesh& built) {
  std::vector<bool> texture_has_alpha;
  for (const SourceTexture& texture : source.textures) {
    texture_has_alpha.push_back(
        std::ranges::any_of(texture.image.pixels, [](uint32_t rgba) { return rgba < 0xff000000; }));
  }
  std::vector<bool> has_vertex_alpha(source.materials.size());
  for (const SourceMesh& mesh : source.meshes) {
    if (std::ranges::any_of(mesh.colors, [](const SourceColor& c) { return c.alpha < 1; })) {
      has_vertex_alpha[mesh.material] = true;
    }
  }
  for (size_t i = 0; i < source.materials.size(); ++i) {
    Material material = WithValuesInRange(source.materials[i]);
    if (material.Has(Material::kAlphaBlend)) material.alpha_cutoff = 0.5f;
    if (material.Has(Material::kUnlit)) {
      material.emission = {};
      material.transmission = 0;
    }
    const TextureUse& color = material.base_color_texture;
    if (material.alpha == 1 && material.alpha_cutoff <= 1 && !has_vertex_alpha[i] &&
        !(color.IsSet() && texture_has_alpha[color.texture])) {
      material.flags &= ~(Material::kAlphaMask | Material::kAlphaBlend);
    }
    built.materials.push_back(material);
  }
}

void MoveToWorld(const Transform& world_from_object, SourceMesh& mesh) {
  const Transform for_normals = world_from_object.ForNormals();
  const bool mirrored = world_from_object.Determinant() < 0;
  for (Vec3& position : mesh.positions) position = world_from_object.Point(position);
  for (Vec3& normal : mesh.normals) normal = for_normals.Direction(normal);
  for (SourceTangent& tangent : mesh.tangents) {
    tangent = {world_from_object.Direction(tangent.direction),
               mirrored ? -tangent.bitangent_sign : tangent.bitangent_sign};
  }
  for (size_t i = 0; mirrored && i + 2 < mesh.indices.size(); i += 3) {
    std::swap(mesh.indices[i + 1], mesh.indices[i + 2]);
  }
}

// `face_normal` stands in for a normal that is zero or not a number.
Vertex PackVertex(const SourceMesh& mesh, uint32_t index, const Vec3& face_normal) {
  Vertex vertex = {.position = mesh.positions[index]};
  if (!mesh.normals.empty()) {
    const Vec3& normal = mesh.normals[index];
    vertex.normal = PackDirection(IsFinite(normal) && normal != Vec3{} ? normal : face_normal);
  }
  if (!mesh.uvs.empty()) vertex.uv = FiniteOrZero(mesh.uvs[index]);
  if (!mesh.tangents.empty()) {
    const SourceTangent& tangent = mesh.tangents[index];
    vertex.tangent =
        PackDirection<15>(tangent.direction) | (tangent.bitangent_sign < 0 ? 1U << 31 : 0);
  }
  if (!mesh.colors.empty()) {
    const SourceColor& color = mesh.colors[index];
    vertex.color = PackRgba8(SrgbFromLinear(Max(color.rgb, Vec3{})), color.alpha);
  }
  return vertex;
}

// Stores the triangles that can be drawn, and their vertices in order of first use, which `order`
// lists for a mesh that deforms. Returns the stored mesh's number, or kUnused if there are none.
uint32_t AppendMesh(const SourceMesh& source, BuiltMesh& built,
                    std::vector<uint32_t>* order = nullptr) {
  const bool deforms = order != nullptr;
  std::vector<Vertex>& vertices = deforms ? built.pose.deformed_vertices : built.vertices;
  Mesh mesh = {
      .first_vertex = static_cast<uint32_t>(vertices.size()),
      .first_triangle = static_cast<uint32_t>(built.triangles.size()),
      .first_second_uv = static_cast<uint32_t>(built.second_uvs.size()),
      .material = source.material,
      .flags = (source.normals.empty() ? 0U : Mesh::kHasNormals) |
               (source.tangents.empty() ? 0U : Mesh::kHasTangents) |
               (source.colors.empty() ? 0U : Mesh::kHasColors) |
               (source.second_uvs.empty() ? 0U : Mesh::kHasSecondUvs) |
               (deforms ? Mesh::kDeforms : 0U),
  };
  std::vector<uint32_t> stored_index(source.positions.size(), kUnused);
  const auto store_vertex = [&](uint32_t index, const Vec3& face_normal) {
    if (stored_index[index] != kUnused) return stored_index[index];
    vertices.push_back(PackVertex(source, index, face_normal));
    mesh.bounds.Grow(vertices.back().position);
    if (mesh.Has(Mesh::kHasSecondUvs)) {
      built.second_uvs.push_back(FiniteOrZero(source.second_uvs[index]));
    }
    if (deforms) order->push_back(index);
    return stored_index[index] = mesh.vertex_count++;
  };
  for (size_t first = 0; first + 2 < source.indices.size(); first += 3) {
    const uint32_t* indices = &source.indices[first];
    const Vec3& a = source.positions[indices[0]];
    const Vec3& b = source.positions[indices[1]];
    const Vec3& c = source.positions[indices[2]];
    const Vec3 normal = Cross(b - a, c - a);
    if (!IsInReach(a) || !IsInReach(b) || !IsInReach(c) || (normal == Vec3{} && !deforms)) continue;
    built.triangles.push_back({{store_vertex(indices[0], normal), store_vertex(indices[1], normal),
                                store_vertex(indices[2], normal)}});
    ++mesh.triangle_count;
  }
  if (mesh.triangle_count == 0) return kUnused;
  built.meshes.push_back(mesh);
  return static_cast<uint32_t>(built.meshes.size() - 1);
}

// Stores each instance, and each mesh at its first use.
class InstanceStore {
 public:
  InstanceStore(SceneSource& source, RigBuilder& rig, BuiltMesh& built)
      : source_(source), rig_(rig), built_(built), uses_(source.meshes.size()) {
    for (const SourceInstance& instance : source.instances) ++uses_[instance.mesh].placements;
  }

  void Add(const SourceInstance& from) {
    const bool moves = rig_.Moves(from);
    Instance instance = {.object = from.object, .flags = moves ? Instance::kMoving : 0U};
    const auto number = static_cast<uint32_t>(built_.pose.instances.size());
    if (rig_.Deforms(from)) {
      std::vector<uint32_t> order;
      instance.mesh = AppendMesh(source_.meshes[from.mesh], built_, &order);
      if (instance.mesh == kUnused) return;
      instance.flags |= Instance::kInWorldSpace;  // Posing takes it away if there is no skin.
      const uint32_t first = built_.meshes.back().first_vertex;
      rig_.Add(from, number, {&built_.pose.deformed_vertices[first], order.size()}, order);
    } else if (moves) {
      instance.mesh = Shared(from.mesh);
      if (instance.mesh == kUnused) return;
      rig_.Add(from, number, {}, {});
    } else if (!Fix(from, instance)) {
      return;
    }
    built_.pose.instances.push_back(instance);
    built_.source_instances.push_back(static_cast<uint32_t>(&from - source_.instances.data()));
  }

 private:
  struct Use {
    uint32_t placements = 0;
    std::optional<uint32_t> stored;
  };

  uint32_t Shared(uint32_t mesh) {
    std::optional<uint32_t>& stored = uses_[mesh].stored;
    if (!stored.has_value()) stored = AppendMesh(source_.meshes[mesh], built_);
    return *stored;
  }

  // Returns whether anything is left to draw.
  bool Fix(const SourceInstance& from, Instance& instance) {
    const Transform world_from_object = rig_.WorldFromObject(from);
    instance.thickness_scale = MeanScale(world_from_object);
    if (uses_[from.mesh].placements == 1) {
      SourceMesh mesh = std::exchange(source_.meshes[from.mesh], {});
      MoveToWorld(world_from_object, mesh);
      instance.flags = Instance::kInWorldSpace;
      instance.mesh = AppendMesh(mesh, built_);
      return instance.mesh != kUnused;
    }
    instance.world_from_object = world_from_object;
    if (world_from_object.Determinant() < 0) instance.flags = Instance::kMirrored;
    instance.mesh = Shared(from.mesh);
    return instance.mesh != kUnused &&
           IsSoundPlacement(world_from_object, built_.meshes[instance.mesh].bounds);
  }

  SceneSource& source_;
  RigBuilder& rig_;
  BuiltMesh& built_;
  std::vector<Use> uses_;
};

absl::Status AppendGeometry(SceneSource& source, BuiltMesh& built) {
  for (const SourceInstance& instance : source.instances) {
    built.drawn_triangles += source.meshes[instance.mesh].indices.size() / 3;
  }
  AFAR_ASSIGN_OR_RETURN(RigBuilder rig, RigBuilder::Start(source, built.rig));
  InstanceStore store(source, rig, built);
  for (const SourceInstance& instance : source.instances) store.Add(instance);
  source.meshes.clear();
  if (built.pose.instances.empty() && source.scan == nullptr) {
    return absl::InvalidArgumentError("the scene has no triangles to draw");
  }
  built.pose.lamps.resize(built.rig.lamps.size());
  if (const char* fault = FaultInRiggedParts(built.rig.View(), built.View())) {
    return absl::InvalidArgumentError(absl::StrCat(fault, " has an index that is out of range"));
  }
  built.pose.Set(built.View(), built.rig.View(), {});
  for (Mesh& mesh : built.meshes) {
    if (mesh.Has(Mesh::kDeforms)) {
      mesh.bounds = BoundsOf({built.View().VerticesOf(mesh), mesh.vertex_count});
    }
  }
  return absl::OkStatus();
}

void AppendTextures(std::vector<SourceTexture>& sources, BuiltMesh& built) {
  uint64_t texel_count = 0;
  for (const SourceTexture& source : sources) {
    Texture texture = LayOutTexture(source.image.width, source.image.height, source.mip_mapped);
    texture.first_texel = texel_count;
    texture.wrap_u = source.wrap_u;
    texture.wrap_v = source.wrap_v;
    texture.filter = source.filter;
    texel_count += TexelCount(texture);
    built.textures.push_back(texture);
  }
  built.texels.resize(texel_count);
  ParallelForEach(sources.size(), [&](size_t i) {
    const Texture& texture = built.textures[i];
    WriteMipChain(std::exchange(sources[i], {}), texture, &built.texels[texture.first_texel]);
  });
}

}  // namespace

MeshView BuiltMesh::View() const {
  return pose.View({.vertices = SpanOf(vertices),
                    .second_uvs = SpanOf(second_uvs),
                    .triangles = SpanOf(triangles),
                    .meshes = SpanOf(meshes),
                    .materials = SpanOf(materials),
                    .textures = SpanOf(textures),
                    .texels = SpanOf(texels),
                    .bounds = bounds});
}

absl::StatusOr<BuiltMesh> BuildMesh(SceneSource source, Progress& progress) {
  AFAR_RETURN_IF_ERROR(CheckSource(source));
  progress.Report("meshes and textures", 0);
  BuiltMesh built;
  AppendMaterials(source, built);
  for (const std::string& name : source.object_names) {
    const std::string text = Printable(name);
    built.object_names.insert(built.object_names.end(), text.begin(), text.end());
    built.object_names.push_back('\0');
  }

  AFAR_RETURN_IF_ERROR(AppendGeometry(source, built));
  uint64_t kept = 0;
  for (const Instance& instance : built.pose.instances) {
    kept += built.meshes[instance.mesh].triangle_count;
  }
  if (kept < built.drawn_triangles) {
    progress.Warn(absl::StrCat("dropped ", built.drawn_triangles - kept, " of ",
                               built.drawn_triangles,
                               " triangles, which have no area or no finite position"));
  }
  built.bounds = source.scan != nullptr ? source.scan->bounds : WorldBounds(built.View());
  AppendTextures(source.textures, built);
  progress.Report("meshes and textures", 1);
  return built;
}

std::optional<uint32_t> AppendUnplacedMesh(SourceMesh mesh,
                                           const std::optional<Transform>& transform,
                                           BuiltMesh& built) {
  if (transform.has_value()) MoveToWorld(*transform, mesh);
  const uint32_t number = AppendMesh(mesh, built);
  return number == kUnused ? std::nullopt : std::optional(number);
}

}  // namespace afar
