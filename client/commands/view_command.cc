#include "client/commands/commands.h"
#include "client/window/run_window.h"
#include "common/status.h"

namespace afar {
namespace {

class ViewCommand final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    server_.Declare(arguments);
    DeclareCodecFlag(arguments, options_.codec);
    arguments.Flag("--bitrate", "BITS", "The most bits per second (default: by size)",
                   options_.bitrate);
    arguments.ViewFlags(options_.view);
  }

  absl::Status Run() override {
    options_.address = server_.address;
    options_.scene = server_.scene;
    AFAR_ASSIGN_OR_RETURN(options_.client, server_.Options());
    return RunWindow(options_);
  }

 private:
  ServerFlags server_;
  WindowOptions options_;
};

}  // namespace

std::unique_ptr<Command> MakeViewCommand() { return std::make_unique<ViewCommand>(); }

}  // namespace afar
