#include "server/library/recipe_file.h"

#include "common/status.h"
#include "renderer/compile/compile.h"

namespace afar {

absl::StatusOr<v1::Recipe> ReadRecipeFile(const std::filesystem::path& path,
                                          const std::filesystem::path& images) {
  const auto check = [&](v1::Recipe& read) {
    if (!images.empty() || !read.bake().images().empty()) {
      read.mutable_bake()->set_images(images.empty() ? path.parent_path() / read.bake().images()
                                                     : images);
    }
    return ResolveRecipe(read).status();
  };
  AFAR_ASSIGN_OR_RETURN(v1::Recipe recipe, ReadRecipeText(path, check));
  if (!recipe.environment().file().empty()) {
    recipe.mutable_environment()->set_file(path.parent_path() / recipe.environment().file());
  }
  return recipe;
}

}  // namespace afar
