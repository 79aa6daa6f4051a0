#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "afar/v1/recipe.pb.h"
#include "common/command_line.h"
#include "renderer/pipeline/backend.h"

// The flags that several commands share.

namespace afar {

// How scene files are compiled: `--recipe`, and the flags that override it.
class RecipeFlags {
 public:
  void Declare(Arguments& arguments);

  // The recipe for `inputs`, checked but with no defaults filled in. Fails if flags were given and
  // all the inputs are packs, on which they would have no effect.
  absl::StatusOr<v1::Recipe> Read(std::span<const std::filesystem::path> inputs) const;

  // A compile's error, after the recipe's name and line if that is where the mistake is.
  absl::Status WithLine(const absl::Status& status) const;

 private:
  std::filesystem::path recipe_file_;
  std::optional<v1::Vector3> sun_;
  std::optional<v1::SiteRecipe> site_;
  std::optional<uint32_t> shadow_resolution_;
  std::optional<double> soft_shadow_degrees_;
  std::optional<uint32_t> voxel_resolution_;
  std::optional<double> volume_threshold_;
  std::string bake_;
  std::filesystem::path images_;
  std::string up_axis_;
  std::filesystem::path environment_;
};

void DeclareBackendFlag(Arguments& arguments, BackendKind& kind);

}  // namespace afar
