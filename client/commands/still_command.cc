#include <iostream>

#include "client/client.h"
#include "client/commands/commands.h"
#include "common/file.h"
#include "common/status.h"
#include "common/still_flags.h"
#include "common/text.h"

namespace afar {
namespace {

class StillCommand final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    server_.Declare(arguments);
    still_flags_.Declare(arguments);
  }

  absl::Status Run() override {
    AFAR_ASSIGN_OR_RETURN(v1::RenderBatchRequest request, still_flags_.Request());
    request.set_scene(server_.scene);
    AFAR_ASSIGN_OR_RETURN(const Client client, server_.Connect());
    int view = 0;
    const auto save = [&](const v1::RenderBatchResponse& pictures) -> absl::Status {
      if (pictures.images_size() != request.outputs_size()) {
        return absl::InternalError("the server sent the wrong number of pictures");
      }
      for (int output = 0; output < pictures.images_size(); ++output) {
        const std::filesystem::path file = still_flags_.FileOf(view, output);
        AFAR_RETURN_IF_ERROR(WriteFile(file, pictures.images(output).data()));
        std::cout << Printable(file.string()) << std::endl;
      }
      ++view;
      return absl::OkStatus();
    };
    const absl::Status status = client.RenderBatch(request, save);
    const bool names_entry = std::string(status.message()).starts_with("entry ");
    return names_entry ? WithSubject(Printable(still_flags_.camera_path().string()), status)
                       : status;
  }

 private:
  ServerFlags server_;
  StillFlags still_flags_;
};

}  // namespace

std::unique_ptr<Command> MakeStillCommand() { return std::make_unique<StillCommand>(); }

}  // namespace afar
