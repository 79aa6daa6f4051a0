#include "tests/server/support/test_server.h"

#include "tests/support/status_matchers.h"

namespace afar {

TestServer::TestServer() {
  std::filesystem::create_directory(scenes);
  WritePatchPack(scenes / "patches.afar");
  options.address = "127.0.0.1:0";
  options.backend = Must(StartBackend(BackendKind::kCpu));
  options.codecs = {v1::CODEC_H264};
  options.scenes.paths = {scenes};
  options.scenes.compiler.program = AFAR_TEST_WORKER;
  options.scenes.poll_interval = std::chrono::milliseconds(20);
  options.times.tick = std::chrono::milliseconds(10);
}

void TestServer::Serve() {
  server.reset();
  Progress silent;
  server = Must(Server::Start(options, silent));
}

Client TestServer::Connect() const {
  return Must(Client::Connect(server->address(), client_options));
}

Viewer TestServer::Watch(v1::Pacing pacing, const std::string& scene) const {
  v1::OpenStream open;
  open.set_pacing(pacing);
  open.set_scene(scene);
  // A busy machine looks like a slow link.
  open.set_adaptation(v1::ADAPTATION_NONE);
  return Viewer(Must(Connect().OpenStream(open)));
}

absl::StatusOr<v1::RenderStillResponse> TestServer::StillOf(const v1::View& view,
                                                            const std::string& scene) const {
  v1::RenderStillRequest request;
  request.set_scene(scene);
  *request.mutable_view() = view;
  return Connect().RenderStill(request);
}

double TestServer::Metric(const std::string& series) const {
  return ValueOfSeries(server->MetricsText(), series);
}

bool TestServer::Reaches(const std::string& series, double value) const {
  return Eventually([&] { return Metric(series) == value; });
}

}  // namespace afar
