#pragma once

#include <memory>
#include <string>

#include "client/client.h"
#include "common/command_line.h"
#include "common/default_addresses.h"

namespace afar {

// `afar-client`, for RunProgram().
const Program& ClientProgram();

// The flags that every command has.
struct ServerFlags {
  // Returns --scene, for a command that needs more of it.
  Argument& Declare(Arguments& arguments);

  // Reads the token from its file, or else from $AFAR_TOKEN.
  absl::StatusOr<ClientOptions> Options() const;
  absl::StatusOr<Client> Connect() const;

  std::string address = kDefaultGrpcAddress;
  std::string scene;
  bool tls = false;
  std::filesystem::path ca_file;
  std::filesystem::path token_file;
};

void DeclareCodecFlag(Arguments& arguments, v1::Codec& codec);

std::unique_ptr<Command> MakeListCommand();
std::unique_ptr<Command> MakeStillCommand();
std::unique_ptr<Command> MakeViewCommand();
std::unique_ptr<Command> MakeRecordCommand();
std::unique_ptr<Command> MakeLoadTestCommand();
std::unique_ptr<Command> MakeUploadCommand();
std::unique_ptr<Command> MakeCompileCommand();
std::unique_ptr<Command> MakeCancelCommand();
std::unique_ptr<Command> MakeDeleteCommand();

}  // namespace afar
