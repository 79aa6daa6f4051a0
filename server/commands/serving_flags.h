#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <filesystem>
#include <string>

#include "common/command_line.h"
#include "common/default_addresses.h"
#include "server/gateway/gateway.h"
#include "server/service/server.h"

// The flags of the commands that run until they are stopped.

namespace afar {

// What serve, demo and gateway share: the HTTP port, TLS, the log and the drain.
class FrontFlags {
 public:
  void Declare(Arguments& arguments);

  // Sets up the log and the process's limits, and reads the certificate.
  absl::StatusOr<Gateway::Options> Apply() const;

  bool logs_json() const { return log_format_ == "json"; }

  // Waits for a stop signal, and returns how long calls may take to finish. On SIGTERM it first
  // calls `turn_away`, and goes on serving until balancers have noticed.
  std::chrono::milliseconds WaitForStop(const std::function<void()>& turn_away) const;

 private:
  Gateway::Options gateway_ = {.http_address = kDefaultHttpAddress};
  std::filesystem::path certificate_file_;
  std::filesystem::path key_file_;
  std::chrono::milliseconds drain_delay_{0};
  std::chrono::milliseconds drain_timeout_{25'000};
  std::string log_format_ = "text";
  std::string log_level_ = "info";
};

// What serve and demo add.
class ServiceFlags {
 public:
  void Declare(Arguments& arguments);

  // Starts the back end. The server shares the gateway's certificate and limits.
  absl::StatusOr<Server::Options> Apply(const Gateway::Options& gateway) const;

  bool has_store() const { return !server_.store.empty(); }
  bool has_tokens() const { return !server_.token_file.empty(); }

 private:
  Server::Options server_;
  BackendKind backend_ = BackendKind::kAuto;
  bool require_gpu_ = false;
};

// Errors name the file.
absl::StatusOr<std::string> ReadPem(const std::filesystem::path& path);

}  // namespace afar
