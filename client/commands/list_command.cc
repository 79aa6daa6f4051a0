#include <iostream>

#include "client/client.h"
#include "client/commands/commands.h"
#include "common/json.h"
#include "common/scene_report.h"
#include "common/status.h"

namespace afar {
namespace {

class ListCommand final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    server_.Declare(arguments);
    arguments.Switch("--json", "Print JSON", json_);
  }

  absl::Status Run() override {
    AFAR_ASSIGN_OR_RETURN(const Client client, server_.Connect());
    if (!server_.scene.empty()) {
      AFAR_ASSIGN_OR_RETURN(const auto description,
                            client.DescribeScene(server_.scene, /*with_objects=*/true));
      std::cout << (json_ ? SceneJson(description) : SceneReport(description));
      return absl::OkStatus();
    }
    AFAR_ASSIGN_OR_RETURN(const v1::ListScenesResponse list, client.ListScenes());
    std::cout << (json_ ? ToJson(list) : SceneTable(list));
    return absl::OkStatus();
  }

 private:
  ServerFlags server_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeListCommand() { return std::make_unique<ListCommand>(); }

}  // namespace afar
