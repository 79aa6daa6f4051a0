#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "afar/v1/stream.pb.h"
#include "common/default_addresses.h"
#include "server/library/scene_library.h"
#include "server/service/request_limits.h"

namespace afar {

// The gRPC server: the render and library services, with health and reflection.
class Server {
 public:
  struct Options {
    // HOST:PORT to listen on. Port 0 takes a free one.
    std::string address = kDefaultGrpcAddress;
    // A second gRPC target with no TLS, for a gateway in this process. Tokens count there too.
    std::string local_target;
    std::string tls_certificate;  // PEM text. If empty, there is no TLS.
    std::string tls_key;
    std::filesystem::path token_file;
    // With no tokens: lets it listen beyond loopback, where everyone is a viewer.
    bool allow_anonymous = false;

    std::shared_ptr<const Backend> backend;
    std::vector<v1::Codec> codecs;  // Empty means all.
    SceneLibrary::Options scenes;
    // A scene with no file. It is made once the port is known to be free.
    std::function<absl::StatusOr<SceneLibrary::ScenePointer>(Progress&)> built_in;
    std::filesystem::path store;  // For uploads. It is served too.
    uint64_t max_upload_bytes = uint64_t{4} << 30;

    Limits limits;
    StreamTimes times;
  };

  // Returns once it is ready, which is after it has rendered and encoded a frame. Scene files that
  // must be compiled first report to `progress`.
  static absl::StatusOr<std::unique_ptr<Server>> Start(Options options, Progress& progress);

  ~Server();

  // Health checks fail from now on, so that balancers turn away. All else goes on.
  void BeginDrain();

  // Closes the port, sends live viewers to other replicas, and gives the other calls `grace` to
  // finish. Then it ends them with UNAVAILABLE. The destructor stops with no grace.
  void Stop(std::chrono::milliseconds grace = {});

  // HOST:PORT as bound.
  const std::string& address() const;

  // In Prometheus's text format. Any thread may call it.
  std::string MetricsText() const;

 private:
  struct State;

  explicit Server(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace afar
