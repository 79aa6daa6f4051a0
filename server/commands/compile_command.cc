#include <iostream>

#include "common/file.h"
#include "common/scene_report.h"
#include "common/status.h"
#include "renderer/import/import.h"
#include "renderer/pack/pack.h"
#include "server/commands/commands.h"
#include "server/commands/console_progress.h"
#include "server/commands/scene_flags.h"
#include "server/library/scene_loader.h"
#include "server/worker/compile_file.h"

namespace afar {
namespace {

absl::Status ParseShard(const std::string& text, Shard& shard) {
  const size_t slash = text.find('/');
  if (slash != std::string::npos && ParseValue(text.substr(0, slash), shard.index).ok() &&
      ParseValue(text.substr(slash + 1), shard.count).ok() && shard.index < shard.count) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("expected I/N with I from 0 to N - 1, such as 0/8, not ", Quoted(text)));
}

class CompileCommand final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Positional("SCENE", "A glTF, GLB, OBJ, PLY, STL, FBX, VOX, NRRD or raw file", scene_);
    arguments.Flag("-o,--output", "PACK", "The pack to write, such as scene.afar", pack_)
        .Required();
    recipe_flags_.Declare(arguments);
    arguments.Flag("--work", "FOLDER",
                   "Keep a bake's jobs there (default: PACK.work, until the pack is written)",
                   work_.folder);
    arguments.Custom(
        "--shard", "I/N", "Run only that share of a bake's jobs, and write no pack",
        [this](const std::string& text) { return ParseShard(text, work_.shard.emplace()); });
  }

  absl::Status Run() override {
    if (IsPackFile(scene_)) {
      return absl::InvalidArgumentError(
          absl::StrCat(Printable(scene_.string()), ": this is a pack, not a scene file"));
    }
    if (IsSceneFile(pack_)) {
      return absl::InvalidArgumentError(absl::StrCat(
          Printable(pack_.string()), ": a pack cannot have a scene file's name; end it in .afar"));
    }
    AFAR_ASSIGN_OR_RETURN(const v1::Recipe recipe, recipe_flags_.Read({&scene_, 1}));
    AFAR_RETURN_IF_ERROR(AtomicFile::Create(pack_).status());
    if (!recipe.has_bake() && (work_.shard || !work_.folder.empty())) {
      return absl::InvalidArgumentError(
          "--shard and --work are for a bake, and the recipe has none");
    }
    const bool keeps_work = !work_.folder.empty();
    if (!keeps_work) work_.folder = pack_.string() + ".work";
    ConsoleProgress progress;
    AFAR_RETURN_IF_ERROR(
        recipe_flags_.WithLine(CompileSceneFile(scene_, recipe, pack_, progress, work_).status()));
    progress.Clear();
    if (work_.shard) return absl::OkStatus();
    if (recipe.has_bake() && !keeps_work) ClearBakeWork(work_.folder);
    std::cout << Printable(pack_.string()) << ": "
              << ReadableBytes(std::filesystem::file_size(pack_)) << "\n";
    return absl::OkStatus();
  }

 private:
  std::filesystem::path scene_;
  std::filesystem::path pack_;
  RecipeFlags recipe_flags_;
  BakeWork work_;
};

}  // namespace

std::unique_ptr<Command> MakeCompileCommand() { return std::make_unique<CompileCommand>(); }

}  // namespace afar
