#pragma once

#include <memory>
#include <string>

#include "client/client.h"
#include "server/service/server.h"
#include "tests/server/support/patches.h"
#include "tests/server/support/viewer.h"
#include "tests/support/files.h"

namespace afar {

// The real server on a free port, watching a folder that holds patches.afar. A failure throws,
// which fails the test.
class TestServer {
 public:
  // Fills in the options. Change them, and then call Serve().
  TestServer();

  // Starts the server, in place of any earlier one.
  void Serve();

  Client Connect() const;
  Viewer Watch(v1::Pacing pacing = v1::PACING_LIVE, const std::string& scene = "") const;
  absl::StatusOr<v1::RenderStillResponse> StillOf(const v1::View& view,
                                                  const std::string& scene = "") const;

  double Metric(const std::string& series) const;
  bool Reaches(const std::string& series, double value) const;

  TemporaryFolder folder;
  std::filesystem::path scenes = folder / "scenes";
  Server::Options options;
  ClientOptions client_options = {.reconnect = false};
  std::unique_ptr<Server> server;
};

}  // namespace afar
