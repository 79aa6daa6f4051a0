#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <vector>

#include "afar/v1/recipe.pb.h"
#include "renderer/scene/scene_source.h"

namespace afar::lod {

// A level from the scene file, in its own object space.
struct SuppliedModel {
  std::vector<SourceMesh> parts;
};

// How far a model lies from the meshes that it stands in for: see Level.
struct ModelFit {
  uint32_t model;
  float error;
  float distance;
};

// The instances of one object that stand in one place.
struct PlacedObject {
  std::vector<uint32_t> instances;  // Of the source.
  uint32_t node = kNoNode;
  Transform node_from_object;
  std::optional<int> entry;        // Of LodRecipe.objects.
  std::vector<ModelFit> supplied;  // From fine to coarse.
};

// What must be known of a source before BuildMesh() takes it.
struct LevelPlan {
  v1::LodRecipe recipe;  // With its defaults. `simplify` is off if the compiler chose not to.
  std::vector<SuppliedModel> models;
  std::vector<PlacedObject> objects;  // Empty if there will be no levels.
};

// Meshes with fewer triangles are not worth simplifying, unless the recipe asks for it.
inline constexpr uint32_t kFewTriangles = 256;
// And those with more would take minutes and gigabytes.
inline constexpr uint32_t kTooManyTriangles = 1U << 24;

// The checks that ApplyDefaults() leaves, after it. An error names the field.
absl::Status CheckRecipe(const v1::LodRecipe& recipe);

// Takes the objects that a checked recipe names as levels out of the scene.
absl::StatusOr<LevelPlan> PlanLevels(const v1::LodRecipe& recipe, SceneSource& source);

}  // namespace afar::lod
