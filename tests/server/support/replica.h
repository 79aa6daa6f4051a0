#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/runtime/process_use.h"
#include "tests/support/process.h"

namespace afar {

struct HttpAnswer {
  int status = 0;  // 0 if there was none.
  std::string body;
};

// Through the curl program, with these further arguments.
HttpAnswer Fetch(const std::string& url, const std::vector<std::string>& arguments = {});

// The real `afar serve` on loopback, as a process of its own. It keeps its ports when it restarts.
class Replica {
 public:
  // These return once it is ready. `arguments` follow "serve".
  explicit Replica(std::vector<std::string> arguments);
  void Start();

  // Sends the signal, and waits for the end.
  Outcome Stop(int signal);

  const std::string& grpc() const { return grpc_; }
  const std::string& http() const { return http_; }  // HOST:PORT.
  double Metric(const std::string& series) const;
  pid_t id() const { return process_->id(); }
  ProcessUse Use() const { return ProcessUse::Of(id()); }

 private:
  std::vector<std::string> arguments_;
  std::string grpc_ = "127.0.0.1:0";
  std::string http_ = "127.0.0.1:0";
  std::optional<Process> process_;
};

}  // namespace afar
