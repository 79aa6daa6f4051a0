// The commands that run until they are stopped: serve, demo and gateway.

#include <absl/strings/str_format.h>

#include <future>
#include <iostream>
#include <random>

#include "common/address.h"
#include "common/status.h"
#include "common/stop_signals.h"
#include "renderer/demo/courtyard.h"
#include "server/access/gatekeeper.h"
#include "server/commands/commands.h"
#include "server/commands/console_progress.h"
#include "server/commands/scene_flags.h"
#include "server/commands/serving_flags.h"
#include "server/library/scene_loader.h"
#include "server/runtime/log.h"

namespace afar {
namespace {

void PrintUrl(const Gateway& gateway, const Gateway::Options& options) {
  Address address = ParseAddress(gateway.address()).value();
  // An address that stands for all of this machine's is of no use to connect to.
  if (address.host == "0.0.0.0" || address.host == "::") address.host = "127.0.0.1";
  std::cout << (options.tls_certificate.empty() ? "Open http://" : "Open https://")
            << ToString(address) << "/" << std::endl;
}

// How the built-in gateway reaches its server: past TLS and the limit on connections.
std::string NewLocalTarget() {
  std::random_device random;
  return absl::StrFormat("unix-abstract:afar-%08x%08x", random(), random());
}

// Serves the scenes that a subclass chooses, with a gateway.
class ServingCommand : public Command {
 public:
  void Declare(Arguments& arguments) override {
    service_flags_.Declare(arguments);
    front_flags_.Declare(arguments);
  }

  absl::Status Run() override {
    AFAR_ASSIGN_OR_RETURN(Gateway::Options front, front_flags_.Apply());
    AFAR_RETURN_IF_ERROR(CheckExposure(front));
    AFAR_ASSIGN_OR_RETURN(Server::Options options, service_flags_.Apply(front));
    AFAR_RETURN_IF_ERROR(ChooseScenes(options));
    const std::shared_ptr<const Backend> backend = options.backend;
    front.grpc_address = options.local_target = NewLocalTarget();

    // The gateway comes first, so that a busy port shows before a long compile, and probes have
    // their answer during it.
    std::unique_ptr<Server> server;
    std::atomic<const Server*> ready = nullptr;
    front.metrics = [&ready] { return ready == nullptr ? "" : ready.load()->MetricsText(); };
    AFAR_ASSIGN_OR_RETURN(const auto gateway, Gateway::Start(front));
    AFAR_ASSIGN_OR_RETURN(server, Start(std::move(options)));
    ready = server.get();

    CatchStopSignals();
    for (const std::string& why : backend->passed_over) {
      Log(LogLevel::kWarn, "a back end was passed over", {{"cause", why}});
    }
    std::cout << "gRPC on " << server->address() << "\n";
    PrintUrl(*gateway, front);
    const std::chrono::milliseconds grace = front_flags_.WaitForStop([&] {
      gateway->BeginDrain();
      server->BeginDrain();
    });
    auto stopped = std::async(std::launch::async, [&] { server->Stop(grace); });
    gateway->Drain(grace);
    stopped.get();
    return absl::OkStatus();
  }

 protected:
  virtual absl::Status ChooseScenes(Server::Options& options) = 0;
  virtual absl::Status Explain(const absl::Status& failure) const { return failure; }

  const ServiceFlags& service_flags() const { return service_flags_; }

 private:
  absl::Status CheckExposure(const Gateway::Options& front) const {
    if (service_flags_.has_tokens() || front.allow_anonymous) return absl::OkStatus();
    return CheckIsLoopback(front.http_address);
  }

  absl::StatusOr<std::unique_ptr<Server>> Start(Server::Options options) const {
    ConsoleProgress console;
    LogProgress log("");
    auto server = Server::Start(std::move(options),
                                front_flags_.logs_json() ? static_cast<Progress&>(log) : console);
    AFAR_RETURN_IF_ERROR(Explain(server.status()));
    return server;
  }

  ServiceFlags service_flags_;
  FrontFlags front_flags_;
};

class ServeCommand final : public ServingCommand {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Positional("SCENE", "Packs, scene files, or folders of them to watch", paths_)
        .Optional();
    ServingCommand::Declare(arguments);
    recipe_flags_.Declare(arguments);
  }

  absl::Status CheckUsage() const override {
    if (!paths_.empty() || service_flags().has_store()) return absl::OkStatus();
    return absl::InvalidArgumentError("SCENE is required, unless there is a --store");
  }

 private:
  absl::Status ChooseScenes(Server::Options& options) override {
    options.scenes.paths = paths_;
    AFAR_ASSIGN_OR_RETURN(options.scenes.recipe, recipe_flags_.Read(paths_));
    return absl::OkStatus();
  }

  absl::Status Explain(const absl::Status& failure) const override {
    return recipe_flags_.WithLine(failure);
  }

  std::vector<std::filesystem::path> paths_;
  RecipeFlags recipe_flags_;
};

class DemoCommand final : public ServingCommand {
  absl::Status ChooseScenes(Server::Options& options) override {
    options.built_in = [backend = options.backend](Progress& progress) {
      const auto generate = [] {
        Log(LogLevel::kInfo, "compiling the built-in scene; it takes a few minutes, and only once");
        return MakeCourtyard();
      };
      return LoadBuiltInScene("courtyard", generate, CourtyardRecipe(), backend, progress);
    };
    return absl::OkStatus();
  }
};

class GatewayCommand final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.AddressFlag("--server", "The server's gRPC address", server_);
    arguments.Switch("--server-tls", "Reach it with TLS", server_tls_);
    arguments.Flag("--server-ca", "FILE", "The same, trusting this PEM certificate", server_ca_);
    front_flags_.Declare(arguments);
  }

  absl::Status Run() override {
    AFAR_ASSIGN_OR_RETURN(Gateway::Options options, front_flags_.Apply());
    options.grpc_address = server_;
    options.server_tls = server_tls_;
    if (!server_ca_.empty()) {
      AFAR_ASSIGN_OR_RETURN(options.server_ca, ReadPem(server_ca_));
    }
    CatchStopSignals();
    AFAR_ASSIGN_OR_RETURN(const auto gateway, Gateway::Start(options));
    PrintUrl(*gateway, options);
    gateway->Drain(front_flags_.WaitForStop([&] { gateway->BeginDrain(); }));
    return absl::OkStatus();
  }

 private:
  FrontFlags front_flags_;
  std::string server_ = kDefaultGrpcAddress;
  bool server_tls_ = false;
  std::filesystem::path server_ca_;
};

}  // namespace

std::unique_ptr<Command> MakeServeCommand() { return std::make_unique<ServeCommand>(); }
std::unique_ptr<Command> MakeDemoCommand() { return std::make_unique<DemoCommand>(); }
std::unique_ptr<Command> MakeGatewayCommand() { return std::make_unique<GatewayCommand>(); }

}  // namespace afar
