#include "client/commands/commands.h"

#include <absl/strings/ascii.h>
#include <grpc/support/log.h>

#include <cstdlib>

#include "common/status.h"
#include "common/text.h"
#include "common/text_file.h"
#include "common/view_options.h"

namespace afar {

const Program& ClientProgram() {
  static constexpr CommandEntry kCommands[] = {
      {"list", "List a server's scenes, or describe one", MakeListCommand},
      {"still", "Fetch pictures", MakeStillCommand},
      {"view", "Show a scene in a window", MakeViewCommand},
      {"record", "Record a camera path, a turntable or a sweep as a video", MakeRecordCommand},
      {"loadtest", "Measure a server under many viewers", MakeLoadTestCommand},
      {"upload", "Upload a scene, and compile it on the server", MakeUploadCommand},
      {"compile", "Compile an earlier upload again", MakeCompileCommand},
      {"cancel", "Stop a scene's compile", MakeCancelCommand},
      {"delete", "Remove an uploaded scene", MakeDeleteCommand},
  };
  static constexpr Program kProgram = {"afar-client", "A client of an Afar server", kCommands};
  return kProgram;
}

Argument& ServerFlags::Declare(Arguments& arguments) {
  arguments.AddressFlag("--server", "The server's gRPC address", address);
  arguments.Switch("--tls", "Use TLS, trusting the system's certificates", tls);
  arguments.Flag("--ca", "FILE", "Use TLS, trusting the certificates in this PEM file", ca_file);
  arguments.Flag("--token-file", "FILE", "A file that holds the token (default: $AFAR_TOKEN)",
                 token_file);
  return arguments.Custom(
      "--scene", "NAME", "The scene; not needed if the server has only one",
      [this](const std::string& name) { return ParseValue(Printable(name), scene); });
}

absl::StatusOr<ClientOptions> ServerFlags::Options() const {
  // What gRPC would log, such as a failed handshake, comes back as a status.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
  ClientOptions options = {.tls = tls, .ca_file = ca_file};
  if (!token_file.empty()) {
    AFAR_ASSIGN_OR_RETURN(options.token, ReadTextFile(token_file));
  } else if (const char* token = std::getenv("AFAR_TOKEN")) {
    options.token = token;
  }
  absl::StripAsciiWhitespace(&options.token);
  if (!token_file.empty() &&
      (options.token.empty() || options.token.find_first_of(" \t\n") != std::string::npos)) {
    return absl::InvalidArgumentError(
        absl::StrCat(Printable(token_file.string()), ": it must hold one token and nothing else"));
  }
  return options;
}

absl::StatusOr<Client> ServerFlags::Connect() const {
  AFAR_ASSIGN_OR_RETURN(const ClientOptions options, Options());
  return Client::Connect(address, options);
}

void DeclareCodecFlag(Arguments& arguments, v1::Codec& codec) {
  arguments.Custom("--codec", "NAME", "h264 (the default), hevc, vp9, av1 or jpeg",
                   [&codec](const std::string& text) -> absl::Status {
                     AFAR_ASSIGN_OR_RETURN(const int value,
                                           ParseShortName(v1::Codec_descriptor(), text));
                     codec = static_cast<v1::Codec>(value);
                     return absl::OkStatus();
                   });
}

}  // namespace afar
