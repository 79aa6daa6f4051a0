#include "renderer/lod/level_builder.h"

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <atomic>
#include <map>

#include "common/status.h"
#include "renderer/base/parallel.h"
#include "renderer/lod/patterns.h"
#include "renderer/lod/simplifier.h"
#include "renderer/scene/mesh_rules.h"

namespace afar::lod {
namespace {

constexpr char kStage[] = "levels of detail";
// Of the copies of supplied models that objects in world space need.
constexpr size_t kMaxCopiedTriangles = size_t{1} << 26;

uint64_t GeometryBytes(const MeshView& scene) {
  return BytesOf(scene.vertices).size() + BytesOf(scene.second_uvs).size() +
         BytesOf(scene.triangles).size() + BytesOf(scene.meshes).size();
}

// A mesh that looks plain at rest may need its vertices once it bends.
std::vector<Moment> MomentsToMeasure(const BuiltRig& rig) {
  constexpr uint32_t kMostClips = 4;
  std::vector<Moment> moments;
  for (uint32_t clip = 0; clip < Min(static_cast<uint32_t>(rig.clips.size()), kMostClips); ++clip) {
    for (const double share : {0.25, 0.5, 0.75, 0.999}) {
      moments.push_back({share * rig.clips[clip].seconds, clip});
    }
  }
  return moments;
}

class LevelBuilder {
 public:
  LevelBuilder(const LevelPlan& plan, BuiltMesh& built, Progress& progress)
      : plan_(plan),
        built_(built),
        progress_(progress),
        own_triangles_(built.triangles.size()),
        at_start_(NodeStates::At(built.rig.View(), {})) {
    for (const PlacedObject& object : plan.objects) {
      std::vector<uint32_t>& stored = instances_.emplace_back();
      for (const uint32_t source : object.instances) {
        const auto found = std::ranges::lower_bound(built.source_instances, source);
        if (found == built.source_instances.end() || *found != source) continue;
        stored.push_back(static_cast<uint32_t>(found - built.source_instances.begin()));
      }
    }
  }

  absl::Status Build() {
    AFAR_RETURN_IF_ERROR(SimplifyMeshes());
    for (size_t i = 0; i < plan_.objects.size(); ++i) {
      const size_t first = members_.size();
      if (plan_.objects[i].supplied.empty()) {
        AddSimplified(plan_.objects[i], instances_[i]);
      } else if (!instances_[i].empty()) {
        AFAR_RETURN_IF_ERROR(AddSupplied(plan_.objects[i], instances_[i]));
      }
      FitPatterns(std::span(members_).subspan(first));
    }
    return absl::OkStatus();
  }

  bool empty() const { return members_.empty(); }

  void Describe(v1::LodInfo& info) const {
    for (const Member& member : members_) {
      info.set_max_levels(Max(info.max_levels(), member.levels.count));
    }
    info.set_coarsest_triangles(
        CoarsestTriangles(built_.View(), SpanOf(members_), SpanOf(levels_)));
    info.set_instances(static_cast<uint32_t>(members_.size()));
    info.set_stored_triangles(built_.triangles.size() - own_triangles_);
  }

  void Write(PackWriter& writer) {
    writer.Add(kLevelsSection, std::move(levels_));
    writer.Add(kMembersSection, std::move(members_));
    writer.Add(kPatternsSection, std::move(patterns_));
    writer.Add(kPatternValuesSection, std::move(values_));
  }

 private:
  struct Job {
    uint32_t mesh;
    bool keeps_borders;
    std::vector<SimplifiedLevel> levels;
    absl::Status status;
  };

  std::vector<Job> FindJobs() const {
    std::map<uint32_t, bool> keeps_borders;
    for (size_t i = 0; i < plan_.objects.size(); ++i) {
      if (plan_.recipe.simplify() == v1::TOGGLE_OFF || !plan_.objects[i].supplied.empty()) continue;
      for (const uint32_t instance : instances_[i]) {
        const uint32_t mesh = built_.pose.instances[instance].mesh;
        const uint32_t count = built_.meshes[mesh].triangle_count;
        if (plan_.recipe.simplify() == v1::TOGGLE_ON ||
            (count >= kFewTriangles && count <= kTooManyTriangles)) {
          keeps_borders[mesh] |= instances_[i].size() > 1;
        }
      }
    }
    std::vector<Job> jobs;
    jobs.reserve(keeps_borders.size());
    for (const auto& [mesh, keeps] : keeps_borders) jobs.push_back({mesh, keeps});
    return jobs;
  }

  absl::Status SimplifyMeshes() {
    std::vector<Job> jobs = FindJobs();
    if (jobs.empty()) return absl::OkStatus();
    AFAR_ASSIGN_OR_RETURN(const SurfaceGauge gauge, SurfaceGauge::Create());
    const MeshView scene = built_.View();
    progress_.Report(kStage, 0);
    std::atomic<uint32_t> done = 0;
    ParallelForEach(jobs.size(), [&](size_t i) {
      Job& job = jobs[i];
      job.levels =
          Simplify(scene, scene.meshes[job.mesh],
                   {plan_.recipe.ratio(), plan_.recipe.min_triangles(), job.keeps_borders});
      job.status = MeasureLevels(gauge, scene, scene.meshes[job.mesh], job.levels);
      progress_.Report(kStage, ++done / static_cast<double>(jobs.size()));
    });

    Pose pose;
    for (const Moment& moment : MomentsToMeasure(built_.rig)) {
      if (scene.deformed_vertices.empty()) break;
      pose.Set(scene, built_.rig.View(), moment);
      ParallelForEach(jobs.size(), [&](size_t i) {
        const Mesh& mesh = scene.meshes[jobs[i].mesh];
        if (!mesh.Has(Mesh::kDeforms)) return;
        jobs[i].status.Update(MeasureLevels(gauge, pose.View(scene), mesh, jobs[i].levels));
      });
    }
    for (const Job& job : jobs) {
      AFAR_RETURN_IF_ERROR(job.status);
      if (!job.levels.empty()) AFAR_RETURN_IF_ERROR(Store(job));
    }
    return absl::OkStatus();
  }

  absl::Status Store(const Job& job) {
    chains_[job.mesh] = {static_cast<uint32_t>(levels_.size()),
                         static_cast<uint32_t>(job.levels.size() + 1)};
    levels_.push_back({job.mesh, 0, 0});
    for (const SimplifiedLevel& level : job.levels) {
      if (built_.triangles.size() + level.indices.size() / 3 > INT32_MAX) {
        return absl::InvalidArgumentError(
            "the levels of detail have too many triangles for a pack");
      }
      Mesh mesh = built_.meshes[job.mesh];
      mesh.first_triangle = static_cast<uint32_t>(built_.triangles.size());
      mesh.triangle_count = static_cast<uint32_t>(level.indices.size() / 3);
      for (size_t i = 0; i < level.indices.size(); i += 3) {
        built_.triangles.push_back(
            {{level.indices[i], level.indices[i + 1], level.indices[i + 2]}});
      }
      levels_.push_back({static_cast<uint32_t>(built_.meshes.size()), level.error, level.distance});
      built_.meshes.push_back(mesh);
    }
    return absl::OkStatus();
  }

  void AddMember(const PlacedObject& object, uint32_t instance, Slice levels, size_t leader) {
    const v1::ObjectLodRecipe* entry =
        object.entry.has_value() ? &plan_.recipe.objects(*object.entry) : nullptr;
    const v1::LodPatternRecipe& pattern =
        entry != nullptr && entry->has_pattern() ? entry->pattern() : plan_.recipe.pattern();
    const auto [known, is_new] = pattern_numbers_.try_emplace(&pattern, patterns_.size());
    if (is_new) patterns_.push_back(MakePattern(pattern, values_));
    members_.push_back({instance, levels, static_cast<uint32_t>(leader), known->second,
                        entry != nullptr ? entry->importance() : 1});
  }

  void AddSimplified(const PlacedObject& object, const std::vector<uint32_t>& instances) {
    for (const uint32_t instance : instances) {
      const auto chain = chains_.find(built_.pose.instances[instance].mesh);
      if (chain != chains_.end()) AddMember(object, instance, chain->second, members_.size());
    }
  }

  absl::Status AddSupplied(const PlacedObject& object, const std::vector<uint32_t>& instances) {
    const auto refusal = [&](const char* cause) {
      return absl::InvalidArgumentError(
          absl::StrCat("lod.objects[", object.entry.value_or(0), "] supplies levels", cause));
    };
    const Transform placement = at_start_.WorldFrom({object.node, object.node_from_object});
    const size_t leader = members_.size();
    for (size_t part = 0; part < instances.size(); ++part) {
      const Instance instance = built_.pose.instances[instances[part]];
      if (built_.meshes[instance.mesh].Has(Mesh::kDeforms)) {
        return refusal(" for a skinned or morphed object, which they could not follow");
      }
      const bool is_placed = instance.Has(Instance::kInWorldSpace);
      const float scale = is_placed ? LargestScale(placement) : 1;
      const Slice chain = {static_cast<uint32_t>(levels_.size()),
                           static_cast<uint32_t>(object.supplied.size() + 1)};
      levels_.push_back({instance.mesh, 0, 0});
      for (const ModelFit& fit : object.supplied) {
        const std::vector<SourceMesh>& parts = plan_.models[fit.model].parts;
        const uint32_t mesh = part < parts.size()
                                  ? StorePart(parts[part], is_placed ? &placement : nullptr)
                                  : kNoMesh;
        if (parts.size() > instances.size() || !IsFinite((fit.error + fit.distance) * scale) ||
            (mesh != kNoMesh &&
             !IsSoundPlacement(instance.world_from_object, built_.meshes[mesh].bounds))) {
          return refusal(" for an object whose transform is too large or too small for them");
        }
        if (copied_triangles_ > kMaxCopiedTriangles) {
          return refusal(" for too many objects that share no mesh: each needs a copy");
        }
        levels_.push_back({mesh, fit.error * scale, fit.distance * scale});
      }
      AddMember(object, instances[part], chain, leader);
    }
    return absl::OkStatus();
  }

  uint32_t StorePart(const SourceMesh& part, const Transform* placement) {
    if (placement != nullptr) {
      copied_triangles_ += part.indices.size() / 3;
      return AppendUnplacedMesh(part, *placement, built_).value_or(kNoMesh);
    }
    const auto [known, is_new] = stored_parts_.try_emplace(&part);
    if (is_new) known->second = AppendUnplacedMesh(part, std::nullopt, built_).value_or(kNoMesh);
    return known->second;
  }

  // One pattern runs through all the parts of an object that are stored in the same space.
  void FitPatterns(std::span<Member> members) const {
    const auto space_of = [&](const Member& member) {
      const Instance& instance = built_.pose.instances[member.instance];
      const bool deforms = built_.meshes[instance.mesh].Has(Mesh::kDeforms);
      return instance.Has(Instance::kInWorldSpace) && !deforms ? 1 : 0;
    };
    Box boxes[2];
    for (const Member& member : members) boxes[space_of(member)].Grow(RestBounds(member));
    for (Member& member : members) member.pattern_box = boxes[space_of(member)];
  }

  Box RestBounds(const Member& member) const {
    if (built_.meshes[levels_[member.levels.first].mesh].Has(Mesh::kDeforms)) {
      const auto rigged = std::ranges::lower_bound(built_.rig.instances, member.instance, {},
                                                   &RiggedInstance::instance);
      return BoundsOf(rigged->rest_vertices.Of(built_.rig.View().rest_vertices));
    }
    Box bounds;
    for (const Level& level : member.levels.Of(SpanOf(levels_))) {
      if (level.mesh != kNoMesh) bounds.Grow(built_.meshes[level.mesh].bounds);
    }
    return bounds;
  }

  const LevelPlan& plan_;
  BuiltMesh& built_;
  Progress& progress_;
  const size_t own_triangles_;
  const NodeStates at_start_;
  std::vector<std::vector<uint32_t>> instances_;  // The stored ones of each of the plan's objects.
  std::map<uint32_t, Slice> chains_;              // By the simplified mesh.
  std::map<const SourceMesh*, uint32_t> stored_parts_;
  std::map<const v1::LodPatternRecipe*, uint32_t> pattern_numbers_;
  size_t copied_triangles_ = 0;

  std::vector<Level> levels_;
  std::vector<Member> members_;
  std::vector<PatternTable> patterns_;
  std::vector<float> values_;
};

}  // namespace

absl::Status AddLevels(const LevelPlan& plan, BuiltMesh& mesh, Progress& progress,
                       PackWriter& writer, v1::SceneInfo& info) {
  if (plan.objects.empty()) return absl::OkStatus();
  const uint64_t before = GeometryBytes(mesh.View()) + writer.bytes();
  LevelBuilder builder(plan, mesh, progress);
  AFAR_RETURN_IF_ERROR(builder.Build());
  if (builder.empty()) return absl::OkStatus();
  builder.Describe(*info.mutable_lod());
  builder.Write(writer);
  info.mutable_lod()->set_bytes(GeometryBytes(mesh.View()) + writer.bytes() - before);
  return absl::OkStatus();
}

}  // namespace afar::lod
