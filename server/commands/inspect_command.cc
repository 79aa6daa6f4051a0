#include <iostream>

#include "common/scene_report.h"
#include "common/status.h"
#include "renderer/pack/pack.h"
#include "server/commands/commands.h"
#include "server/commands/console_progress.h"
#include "server/commands/scene_flags.h"
#include "server/library/scene_description.h"
#include "server/library/scene_loader.h"

namespace afar {
namespace {

class InspectCommand final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Positional("SCENE", "A scene file or a pack", path_);
    arguments.Switch("--json", "Print JSON, with every object", json_);
    recipe_flags_.Declare(arguments);
  }

  absl::Status Run() override {
    AFAR_ASSIGN_OR_RETURN(const v1::Recipe recipe, recipe_flags_.Read({&path_, 1}));
    AFAR_ASSIGN_OR_RETURN(const auto backend, StartBackend(BackendKind::kCpu));
    ConsoleProgress progress;
    const auto scene = LoadScene(path_, RecipeFor(recipe, {}), backend, progress);
    AFAR_RETURN_IF_ERROR(recipe_flags_.WithLine(scene.status()));
    progress.Clear();

    v1::DescribeSceneResponse description = DescriptionOf(**scene, /*with_objects=*/true);
    // The stand-in shadow map says nothing about the scene.
    if (!IsPackFile(path_) && !recipe.shadow().has_resolution()) {
      description.mutable_scene()->clear_shadow_maps();
      description.mutable_scene()->clear_pack_bytes();
    }
    std::cout << (json_ ? SceneJson(description) : SceneReport(description));
    return absl::OkStatus();
  }

 private:
  std::filesystem::path path_;
  bool json_ = false;
  RecipeFlags recipe_flags_;
};

}  // namespace

std::unique_ptr<Command> MakeInspectCommand() { return std::make_unique<InspectCommand>(); }

}  // namespace afar
