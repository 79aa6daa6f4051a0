// The commands that change a server's scenes.

#include <absl/strings/match.h>

#include <iostream>

#include "client/commands/commands.h"
#include "common/progress_line.h"
#include "common/recipe_text.h"
#include "common/scene_report.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

namespace fs = std::filesystem;

void RequireScene(Argument& scene_flag) { scene_flag.Required().help = "The scene"; }

// "a/house.glb", "house.tar.gz" and "house/" all give "house".
std::string SceneNameOf(const fs::path& path) {
  std::error_code error;
  fs::path whole = fs::absolute(path, error).lexically_normal();
  if (!whole.has_filename()) whole = whole.parent_path();
  if (fs::is_directory(whole, error)) return whole.filename();
  return absl::EndsWithIgnoreCase(whole.string(), ".tar.gz") ? whole.stem().stem() : whole.stem();
}

struct CompileFlags {
  void Declare(Arguments& arguments) {
    arguments.Flag("--main", "FILE", "The scene file in the upload (default: the likeliest)",
                   main_file);
    arguments.Flag("--recipe", "FILE", "How to compile, in protobuf text format", recipe_file);
  }

  absl::StatusOr<v1::CompileSceneRequest> Request(const std::string& scene) const {
    if (Printable(main_file) != main_file) {
      return absl::InvalidArgumentError("no uploaded file can be named " + Quoted(main_file));
    }
    v1::CompileSceneRequest request;
    request.set_scene(scene);
    request.set_main_file(main_file);
    if (!recipe_file.empty()) {
      AFAR_ASSIGN_OR_RETURN(*request.mutable_recipe(), ReadRecipeText(recipe_file));
    }
    return request;
  }

  // Ctrl-C needs no handler: the server cancels the work when the connection closes.
  absl::Status Compile(const Client& client, const v1::CompileSceneRequest& request) const {
    ProgressLine line;
    const auto show = [&line](const v1::CompileSceneResponse& news) {
      if (news.has_progress()) {
        line.Show(Printable(news.progress().stage()), news.progress().fraction());
      }
      if (news.has_warning()) line.Print("warning: " + Printable(news.warning()));
      if (news.has_note()) line.Print(Printable(news.note()));
      return absl::OkStatus();
    };
    const absl::StatusOr<v1::SceneInfo> scene = client.Compile(request, show);
    line.Clear();
    if (!scene.ok()) return WithRecipeLine(recipe_file, scene.status());
    v1::ListScenesResponse list;
    *list.add_scenes() = *scene;
    std::cout << SceneTable(list);
    return absl::OkStatus();
  }

  std::string main_file;
  fs::path recipe_file;
};

class UploadCommand final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Positional("PATH", "Files, folders or archives", paths_);
    server_.Declare(arguments).help = "The scene's name (default: the first PATH's stem)";
    compile_.Declare(arguments);
    arguments.Switch("--no-compile", "Only store the files", no_compile_);
  }

  absl::Status Run() override {
    if (no_compile_ && (!compile_.main_file.empty() || !compile_.recipe_file.empty())) {
      return absl::InvalidArgumentError("--main and --recipe have no use with --no-compile");
    }
    AFAR_ASSIGN_OR_RETURN(const std::vector<UploadFile> files, ListUploadFiles(paths_));
    // The main file may also be named as it is on this machine.
    const auto is_main = [this](const UploadFile& file) { return file.name == compile_.main_file; };
    for (const UploadFile& file : files) {
      std::error_code error;
      if (fs::equivalent(file.source, compile_.main_file, error) &&
          std::none_of(files.begin(), files.end(), is_main)) {
        compile_.main_file = file.name;
      }
    }
    const std::string scene =
        server_.scene.empty() ? Printable(SceneNameOf(paths_.front())) : server_.scene;
    AFAR_ASSIGN_OR_RETURN(const v1::CompileSceneRequest request, compile_.Request(scene));
    AFAR_ASSIGN_OR_RETURN(const Client client, server_.Connect());

    ProgressLine line;
    const auto show = [&line](double fraction) {
      line.Show("uploading", fraction);
      return absl::OkStatus();
    };
    AFAR_ASSIGN_OR_RETURN(const v1::UploadSceneResponse stored, client.Upload(scene, files, show));
    line.Clear();
    std::cout << scene << ": stored " << stored.files()
              << (stored.files() == 1 ? " file" : " files") << ", " << stored.bytes() << " bytes"
              << std::endl;
    return no_compile_ ? absl::OkStatus() : compile_.Compile(client, request);
  }

 private:
  std::vector<fs::path> paths_;
  ServerFlags server_;
  CompileFlags compile_;
  bool no_compile_ = false;
};

class CompileCommand final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    RequireScene(server_.Declare(arguments));
    compile_.Declare(arguments);
  }

  absl::Status Run() override {
    AFAR_ASSIGN_OR_RETURN(const v1::CompileSceneRequest request, compile_.Request(server_.scene));
    AFAR_ASSIGN_OR_RETURN(const Client client, server_.Connect());
    return compile_.Compile(client, request);
  }

 private:
  ServerFlags server_;
  CompileFlags compile_;
};

// One call that takes a scene's name and returns nothing.
class SceneCommand final : public Command {
 public:
  using Call = absl::Status (Client::*)(const std::string&) const;

  SceneCommand(Call call, const char* result) : call_(call), result_(result) {}

  void Declare(Arguments& arguments) override { RequireScene(server_.Declare(arguments)); }

  absl::Status Run() override {
    AFAR_ASSIGN_OR_RETURN(const Client client, server_.Connect());
    AFAR_RETURN_IF_ERROR((client.*call_)(server_.scene));
    std::cout << server_.scene << ": " << result_ << '\n';
    return absl::OkStatus();
  }

 private:
  Call call_;
  const char* result_;
  ServerFlags server_;
};

}  // namespace

std::unique_ptr<Command> MakeUploadCommand() { return std::make_unique<UploadCommand>(); }
std::unique_ptr<Command> MakeCompileCommand() { return std::make_unique<CompileCommand>(); }

std::unique_ptr<Command> MakeCancelCommand() {
  return std::make_unique<SceneCommand>(&Client::CancelCompile, "compile cancelled");
}

std::unique_ptr<Command> MakeDeleteCommand() {
  return std::make_unique<SceneCommand>(&Client::DeleteScene, "deleted");
}

}  // namespace afar
