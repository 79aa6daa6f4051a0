#include <sys/socket.h>
#include <unistd.h>

#include <future>

#include "renderer/device/cpu_device.h"
#include "tests/server/service/raw_call.h"
#include "tests/server/service/service_test.h"
#include "tests/support/relay.h"
#include "tests/support/wrapped_device.h"

namespace afar {
namespace {

using absl::StatusCode;
using testing::HasSubstr;

v1::View EndlessView() { return ViewWith({{"size", "256x256"}, {"spp", "65536"}}); }

TEST_F(ServiceTest, StoppingEndsEveryCallAsUnavailable) {
  Viewer viewer = Watch();
  viewer.Show(ViewWith());
  auto still = std::async(std::launch::async, [this] { return StillOf(EndlessView()).status(); });
  EXPECT_TRUE(Reaches("afar_still_calls", 1));
  server->Stop();
  EXPECT_TRUE(
      FailsWith(viewer.stream.ReceiveFrame(kPatience), StatusCode::kUnavailable, "shutting down"));
  EXPECT_EQ(still.get().code(), StatusCode::kUnavailable);
  EXPECT_TRUE(
      FailsWith(Client::Connect(server->address()), StatusCode::kUnavailable, "afar serve"));
}

TEST_F(ServiceTest, DrainSendsViewersAwayAndLetsARecordingFinish) {
  Viewer live = Watch();
  Viewer recording = Watch(v1::PACING_EVERY_VIEW);
  server->BeginDrain();
  EXPECT_EQ(Must(CallRaw(*RawConnection(), kHealthCheck)), kNotServing);
  EXPECT_EQ(Metric("afar_ready"), 0);
  Watch().Show(ViewWith());  // A balancer may not have noticed yet.

  auto stopped = std::async(std::launch::async, [&] { server->Stop(std::chrono::seconds(90)); });
  EXPECT_TRUE(
      FailsWith(live.stream.ReceiveFrame(kPatience), StatusCode::kUnavailable, "shutting down"));
  EXPECT_EQ(Client::Connect(server->address()).status().code(), StatusCode::kUnavailable);
  recording.stream.SendView(ViewOfPatch(3));
  recording.Next();
  ExpectColor(recording.picture.At(9, 9), 3);
  EXPECT_OK(recording.stream.Close(kPatience));
  stopped.get();
}

TEST_F(ServiceTest, CountsSoftwareEncodingOnlyWhereHardwareWasExpected) {
  EXPECT_EQ(Metric("afar_encoder_fallbacks_total"), 0);
  options.backend = std::make_shared<Backend>(Backend{BackendKind::kEgl, MakeCpuDevice()});
  Serve();
  const bool in_software = Watch().stream.opened().encoder() == "libx264";
  EXPECT_EQ(Metric("afar_encoder_fallbacks_total"), in_software ? 1 : 0);
}

// The CPU, until it is broken.
class FailingDevice final : public WrappedDevice {
 public:
  explicit FailingDevice(const std::atomic<bool>& broken) : broken_(broken) {}

  absl::Status Run(const KernelCode& code, const void* kernel, uint32_t count) override {
    if (broken_) return absl::InternalError("the device is lost");
    return WrappedDevice::Run(code, kernel, count);
  }

 private:
  const std::atomic<bool>& broken_;
};

TEST_F(UnstartedTest, IsReadyOnlyWhileItCanMakeAFrame) {
  std::atomic<bool> broken = true;
  options.backend =
      std::make_shared<Backend>(Backend{.device = std::make_unique<FailingDevice>(broken)});
  Progress silent;
  EXPECT_TRUE(FailsWith(Server::Start(options, silent), StatusCode::kInternal, "device is lost"));

  broken = false;
  Serve();
  EXPECT_EQ(Metric("afar_ready"), 1);
  broken = true;
  EXPECT_TRUE(FailsWith(StillOf(ViewWith()), StatusCode::kInternal, "the device is lost"));
  EXPECT_TRUE(Reaches("afar_ready", 0));
  EXPECT_EQ(Must(CallRaw(*RawConnection(), kHealthCheck)), kNotServing);
  broken = false;
  EXPECT_TRUE(Reaches("afar_ready", 1));
  server.reset();
}

TEST_F(ServiceTest, RefusesAPortInUse) {
  options.address = server->address();
  Progress silent;
  EXPECT_TRUE(FailsWith(Server::Start(options, silent), StatusCode::kUnavailable, options.address));
}

TEST_F(UnstartedTest, LimitsConnections) {
  options.limits.connections = 2;
  Serve();
  const Client client = Connect();
  const int silent = ConnectToLoopback(server->address());
  EXPECT_TRUE(Reaches("afar_connections", 2));
  const int extra = ConnectToLoopback(server->address());
  char byte = 0;
  EXPECT_EQ(recv(extra, &byte, 1, 0), 0);
  EXPECT_EQ(Metric("afar_connections_refused_total"), 1);
  EXPECT_OK(client.ListScenes());
  close(extra);

  // The one that never speaks is closed after ten seconds.
  EXPECT_TRUE(Reaches("afar_connections", 1));
  EXPECT_OK(Connect().ListScenes());
  close(silent);
}

TEST_F(ServiceTest, AnswersHealthChecksAndReflection) {
  const auto connection = RawConnection();
  EXPECT_EQ(Must(CallRaw(*connection, kHealthCheck)), kServing);
  EXPECT_EQ(Must(CallRaw(*connection, kHealthCheck, "\n\025afar.v1.RenderService")), kServing);
  EXPECT_THAT(Must(CallRaw(*connection, kReflection, kListServices)),
              HasSubstr("afar.v1.RenderService"));
}

}  // namespace
}  // namespace afar
