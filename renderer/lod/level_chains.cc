#include "renderer/lod/level_chains.h"

#include <algorithm>

#include "renderer/pack/pack.h"
#include "renderer/scene/mesh_rules.h"

namespace afar {
namespace {

using lod::Level;
using lod::Member;
using lod::PatternTable;

bool IsSound(const PatternTable& table, size_t value_count) {
  constexpr uint32_t kMaxSide = 256;
  const auto [x, y, z] = table.size;
  return std::min({x, y, z}) > 0 && std::max({x, y, z}) <= kMaxSide &&
         Slice{table.first_value, x * y * z}.FitsIn(value_count) &&
         table.lookup <= VisibilityPattern::kRadial && table.repeats > 0 && IsFinite(table.repeats);
}

// A level of a mesh that deforms must use that mesh's vertices, since only they are posed.
bool CanStandIn(const Level& level, const Instance& instance, const MeshView& scene) {
  const Mesh& own = scene.MeshOf(instance);
  if (level.mesh == lod::kNoMesh) return !own.Has(Mesh::kDeforms);
  if (level.mesh >= scene.meshes.size) return false;
  const Mesh& mesh = scene.meshes[level.mesh];
  if (own.Has(Mesh::kDeforms)) {
    return mesh.Has(Mesh::kDeforms) && mesh.first_vertex == own.first_vertex &&
           mesh.vertex_count == own.vertex_count;
  }
  return !mesh.Has(Mesh::kDeforms) && IsSoundPlacement(instance.world_from_object, mesh.bounds);
}

bool IsSoundChain(Span<const Level> chain, const Instance& instance, const MeshView& scene) {
  if (chain.size < 2 || chain.size > lod::kMaxLevels || chain[0].mesh != instance.mesh ||
      chain[0].error != 0 || chain[0].distance != 0) {
    return false;
  }
  for (size_t i = 1; i < chain.size; ++i) {
    if (!CanStandIn(chain[i], instance, scene) || !IsFinite(chain[i].error + chain[i].distance) ||
        chain[i].error < chain[i - 1].error || chain[i].distance < chain[i - 1].distance) {
      return false;
    }
  }
  return true;
}

absl::Status CheckMembers(Span<const Member> members, Span<const Level> levels,
                          size_t pattern_count, const MeshView& scene) {
  std::vector<bool> is_taken(scene.instances.size);
  for (uint32_t i = 0; i < members.size; ++i) {
    const Member& member = members[i];
    const bool follows = i > 0 && member.leader == members[i - 1].leader &&
                         member.levels.count == members[i - 1].levels.count;
    if (member.instance >= scene.instances.size || is_taken[member.instance] ||
        (member.leader != i && !follows) || !member.levels.FitsIn(levels.size) ||
        member.pattern >= pattern_count || !(member.importance > 0) ||
        !IsFinite(member.importance) || !IsInReach(member.pattern_box.min) ||
        !IsInReach(member.pattern_box.max)) {
      return Pack::Damaged(lod::kMembersSection, "has an entry that is out of range");
    }
    is_taken[member.instance] = true;
    if (!IsSoundChain(member.levels.Of(levels), scene.instances[member.instance], scene)) {
      return Pack::Damaged(lod::kLevelsSection, "has a level that is out of range");
    }
  }
  return absl::OkStatus();
}

VisibilityPattern FitPattern(const PatternTable& table, const float* values, const Box& box) {
  const float longest = Max(MaxComponent(box.Extent()), 1e-20f);
  VisibilityPattern pattern = {values + table.first_value, table.size, table.lookup, box.min,
                               Uniform3(table.repeats / longest)};
  if (table.lookup == VisibilityPattern::kRadial) {
    pattern.origin = box.Center();
    pattern.scale = Uniform3(2 * table.repeats / Max(Length(box.Extent()), longest));
  } else if (table.fills_box != 0) {
    // With a margin, so that rounding does not wrap the box's faces to the other side.
    const Vec3 margin = Uniform3(longest * 1e-4f);
    pattern.origin = box.min - margin;
    pattern.scale = Uniform3(table.repeats) / (Abs(box.Extent()) + margin * 2.0f);
  }
  return pattern;
}

}  // namespace

absl::StatusOr<std::shared_ptr<const LevelChains>> LevelChains::Load(Pack& pack,
                                                                     const MeshView& mesh,
                                                                     const RigView& rig) {
  if (!pack.Has(lod::kMembersSection)) return std::shared_ptr<const LevelChains>();
  auto chains = std::make_shared<LevelChains>();
  AFAR_ASSIGN_OR_RETURN(chains->members_, pack.Read<Member>(lod::kMembersSection));
  AFAR_ASSIGN_OR_RETURN(chains->levels_, pack.Read<Level>(lod::kLevelsSection));
  AFAR_ASSIGN_OR_RETURN(const auto tables, pack.Read<PatternTable>(lod::kPatternsSection));
  AFAR_ASSIGN_OR_RETURN(const auto values, pack.Read<float>(lod::kPatternValuesSection));
  if (!std::ranges::all_of(tables, [&](const auto& one) { return IsSound(one, values.size); })) {
    return Pack::Damaged(lod::kPatternsSection, "has a table that is out of range");
  }
  if (!std::ranges::all_of(values, [](float value) { return value >= 0 && value < 1; })) {
    return Pack::Damaged(lod::kPatternValuesSection, "has a value that is out of range");
  }
  AFAR_RETURN_IF_ERROR(CheckMembers(chains->members_, chains->levels_, tables.size, mesh));

  std::vector<const Vertex*> rest_vertices(mesh.instances.size);
  for (const RiggedInstance& rigged : rig.instances) {
    if (!mesh.MeshOf(mesh.instances[rigged.instance]).Has(Mesh::kDeforms)) continue;
    rest_vertices[rigged.instance] = rigged.rest_vertices.Of(rig.rest_vertices).data;
  }
  chains->scene_instances_ = mesh.instances.size;
  for (const Instance& instance : mesh.instances) {
    chains->finest_triangles_ += mesh.MeshOf(instance).triangle_count;
  }
  chains->coarsest_triangles_ = CoarsestTriangles(mesh, chains->members_, chains->levels_);
  for (const Member& member : chains->members_) {
    Fit fit = {.rest_vertices = rest_vertices[member.instance],
               .pattern = FitPattern(tables[member.pattern], values.data, member.pattern_box)};
    for (const Level& level : member.levels.Of(chains->levels_)) {
      if (level.mesh != lod::kNoMesh) fit.bounds.Grow(mesh.meshes[level.mesh].bounds);
    }
    chains->fits_.push_back(fit);
  }
  return std::shared_ptr<const LevelChains>(std::move(chains));
}

}  // namespace afar
