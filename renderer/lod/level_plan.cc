#include "renderer/lod/level_plan.h"

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>

#include "common/field_defaults.h"
#include "common/status.h"
#include "common/text.h"
#include "renderer/lod/patterns.h"
#include "renderer/lod/surface_gauge.h"
#include "renderer/scene/mesh_rules.h"
#include "renderer/scene/source_check.h"

namespace afar::lod {
namespace {

// Twice a picture of 1280x720, and eight times Sponza.
constexpr uint64_t kManyDrawnTriangles = 2'000'000;

std::string EntryPath(int entry) { return absl::StrCat("lod.objects[", entry, "]"); }

bool IsWorthSimplifying(const SceneSource& source) {
  uint64_t drawn = 0;
  for (const SourceInstance& instance : source.instances) {
    if (instance.mesh >= source.meshes.size()) continue;
    const size_t triangles = source.meshes[instance.mesh].indices.size() / 3;
    if (triangles >= kFewTriangles && triangles <= kTooManyTriangles) drawn += triangles;
  }
  return drawn >= kManyDrawnTriangles;
}

std::vector<PlacedObject> GroupInstances(const SceneSource& source) {
  using Place = std::tuple<uint32_t, uint32_t, std::array<uint32_t, 12>>;
  std::map<Place, size_t> numbers;
  std::vector<PlacedObject> objects;
  for (uint32_t i = 0; i < source.instances.size(); ++i) {
    const SourceInstance& instance = source.instances[i];
    const Place place = {instance.object, instance.node,
                         std::bit_cast<std::array<uint32_t, 12>>(instance.world_from_object)};
    const auto [found, is_new] = numbers.try_emplace(place, objects.size());
    if (is_new) objects.push_back({{}, instance.node, instance.world_from_object});
    objects[found->second].instances.push_back(i);
  }
  return objects;
}

// Twice its area, or 0 if BuildMesh() would drop it. `first` is that of its indices.
float SizeOf(const SourceMesh& mesh, size_t first) {
  const Vec3& a = mesh.positions[mesh.indices[first]];
  const Vec3& b = mesh.positions[mesh.indices[first + 1]];
  const Vec3& c = mesh.positions[mesh.indices[first + 2]];
  return IsInReach(a) && IsInReach(b) && IsInReach(c) ? MaxComponent(Abs(Cross(b - a, c - a))) : 0;
}

// Adds the triangles that can be drawn to `all`, with no attributes.
void Merge(const SourceMesh& part, SourceMesh& all) {
  const auto base = static_cast<uint32_t>(all.positions.size());
  all.positions.insert(all.positions.end(), part.positions.begin(), part.positions.end());
  for (size_t first = 0; first + 2 < part.indices.size(); first += 3) {
    if (SizeOf(part, first) == 0) continue;
    for (size_t i = first; i < first + 3; ++i) all.indices.push_back(base + part.indices[i]);
  }
}

// A small triangle of the mesh, though no sliver that a transform would round away.
SourceMesh OneTriangleOf(SourceMesh mesh) {
  std::vector<std::pair<float, size_t>> sizes;
  for (size_t first = 0; first + 2 < mesh.indices.size(); first += 3) {
    if (const float size = SizeOf(mesh, first); size > 0) sizes.emplace_back(size, first);
  }
  std::ranges::sort(sizes);
  const uint32_t* corners = &mesh.indices[sizes[sizes.size() / 8].second];
  mesh.indices = std::vector<uint32_t>(corners, corners + 3);
  return mesh;
}

bool HasArea(const SourceMesh& mesh) {
  for (size_t first = 0; first + 2 < mesh.indices.size(); first += 3) {
    if (SizeOf(mesh, first) > 0) return true;
  }
  return false;
}

class Planner {
 public:
  Planner(SceneSource& source, LevelPlan& plan) : source_(source), plan_(plan) {
    for (const std::string& name : source.object_names) names_.push_back(Printable(name));
  }

  absl::Status Run() {
    AFAR_RETURN_IF_ERROR(TakeOutModels());
    plan_.objects = GroupInstances(source_);
    for (int entry = 0; entry < plan_.recipe.objects_size(); ++entry) {
      const std::string& name = plan_.recipe.objects(entry).name();
      bool is_found = false;
      for (PlacedObject& object : plan_.objects) {
        const std::string& own = NameOf(object);
        if (name.ends_with('*') ? !own.starts_with(name.substr(0, name.size() - 1)) : own != name) {
          continue;
        }
        is_found = true;
        if (object.entry.has_value()) continue;
        object.entry = entry;
        AFAR_RETURN_IF_ERROR(Supply(entry, object));
      }
      if (!is_found) return Missing(absl::StrCat(EntryPath(entry), ".name"), name);
    }
    return absl::OkStatus();
  }

 private:
  static absl::Status Missing(const std::string& path, const std::string& name) {
    return absl::InvalidArgumentError(absl::StrCat(
        path, " is \"", Printable(name), "\", but the scene draws no object of that name"));
  }

  const std::string& NameOf(const PlacedObject& object) const {
    return names_[source_.instances[object.instances[0]].object];
  }

  absl::Status TakeOutModels() {
    std::vector<PlacedObject> objects;
    for (int entry = 0; entry < plan_.recipe.objects_size(); ++entry) {
      for (const v1::SuppliedLevelRecipe& level : plan_.recipe.objects(entry).levels()) {
        if (!models_.try_emplace(level.object(), plan_.models.size()).second) continue;
        if (objects.empty()) objects = GroupInstances(source_);
        const auto object = std::ranges::find_if(
            objects, [&](const PlacedObject& one) { return NameOf(one) == level.object(); });
        SuppliedModel& model = plan_.models.emplace_back();
        for (size_t i = 0; object != objects.end() && i < object->instances.size(); ++i) {
          const SourceMesh& part = source_.meshes[source_.instances[object->instances[i]].mesh];
          if (HasArea(part)) model.parts.push_back(part);
        }
        if (model.parts.empty()) {
          return Missing(absl::StrCat("a level of ", EntryPath(entry)), level.object());
        }
      }
    }
    std::erase_if(source_.instances, [&](const SourceInstance& instance) {
      return models_.contains(names_[instance.object]);
    });
    return absl::OkStatus();
  }

  absl::Status Supply(int entry, PlacedObject& object) {
    if (plan_.recipe.objects(entry).levels().empty()) return absl::OkStatus();
    std::erase_if(object.instances,
                  [&](uint32_t i) { return !HasArea(source_.meshes[source_.instances[i].mesh]); });
    if (object.instances.empty()) return absl::OkStatus();
    std::vector<uint32_t> meshes;
    for (const uint32_t i : object.instances) meshes.push_back(source_.instances[i].mesh);
    const auto [known, is_new] = fits_.try_emplace({entry, meshes});
    if (is_new) {
      AFAR_ASSIGN_OR_RETURN(known->second, Measure(plan_.recipe.objects(entry), meshes));
    }
    object.supplied = known->second;
    for (const ModelFit& fit : object.supplied) {
      while (object.instances.size() < plan_.models[fit.model].parts.size()) AddSpare(object);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<ModelFit>> Measure(const v1::ObjectLodRecipe& recipe,
                                                const std::vector<uint32_t>& meshes) {
    if (!gauge_.has_value()) {
      AFAR_ASSIGN_OR_RETURN(gauge_, SurfaceGauge::Create());
    }
    SourceMesh own;
    for (const uint32_t mesh : meshes) Merge(source_.meshes[mesh], own);
    AFAR_ASSIGN_OR_RETURN(const auto finest, gauge_->Prepare({own.positions, own.indices}));
    std::vector<ModelFit> fits;
    ModelFit fit = {};
    for (const v1::SuppliedLevelRecipe& level : recipe.levels()) {
      fit.model = models_.at(level.object());
      SourceMesh model;
      for (const SourceMesh& part : plan_.models[fit.model].parts) Merge(part, model);
      AFAR_ASSIGN_OR_RETURN(const float distance,
                            gauge_->Distance(finest, {model.positions, model.indices}));
      fit.distance = Max(fit.distance, distance);
      fit.error = Max(fit.error, level.error() > 0 ? level.error() : distance);
      fits.push_back(fit);
    }
    return fits;
  }

  // An instance draws one mesh, so a model with more parts than the object needs more instances.
  // At the finest level, a spare one draws a triangle that is there already.
  void AddSpare(PlacedObject& object) {
    SourceInstance spare = source_.instances[object.instances[0]];
    const auto [known, is_new] = spare_meshes_.try_emplace(spare.mesh, source_.meshes.size());
    if (is_new) source_.meshes.push_back(OneTriangleOf(source_.meshes[spare.mesh]));
    spare.mesh = known->second;
    object.instances.push_back(static_cast<uint32_t>(source_.instances.size()));
    source_.instances.push_back(spare);
  }

  SceneSource& source_;
  LevelPlan& plan_;
  std::vector<std::string> names_;
  std::optional<SurfaceGauge> gauge_;
  std::map<std::string, uint32_t> models_;  // By the object's name.
  std::map<std::pair<int, std::vector<uint32_t>>, std::vector<ModelFit>> fits_;
  std::map<uint32_t, uint32_t> spare_meshes_;
};

}  // namespace

absl::Status CheckRecipe(const v1::LodRecipe& recipe) {
  AFAR_RETURN_IF_ERROR(CheckPattern(recipe.pattern(), "lod.pattern"));
  for (int entry = 0; entry < recipe.objects_size(); ++entry) {
    const v1::ObjectLodRecipe& object = recipe.objects(entry);
    AFAR_RETURN_IF_ERROR(
        CheckPattern(object.pattern(), absl::StrCat(EntryPath(entry), ".pattern")));
    if (std::cmp_greater_equal(object.levels_size(), kMaxLevels)) {
      return absl::InvalidArgumentError(absl::StrCat(EntryPath(entry), " has ",
                                                     object.levels_size(),
                                                     " levels, but the most is ", kMaxLevels - 1));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<LevelPlan> PlanLevels(const v1::LodRecipe& recipe, SceneSource& source) {
  LevelPlan plan = {recipe};
  plan.recipe.mutable_pattern();
  AFAR_RETURN_IF_ERROR(ApplyDefaults(plan.recipe, UnsetMessages::kLeave));
  if (recipe.simplify() == v1::TOGGLE_UNSPECIFIED && !IsWorthSimplifying(source)) {
    plan.recipe.set_simplify(v1::TOGGLE_OFF);
  }
  if (plan.recipe.simplify() == v1::TOGGLE_OFF && recipe.objects().empty()) return plan;
  AFAR_RETURN_IF_ERROR(CheckSource(source));
  AFAR_RETURN_IF_ERROR(Planner(source, plan).Run());
  return plan;
}

}  // namespace afar::lod
