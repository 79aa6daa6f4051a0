// Overload, slow and dead clients, and the drain.

#include <filesystem>
#include <future>
#include <random>
#include <set>

#include "server/gateway/rate_limiter.h"
#include "tests/server/gateway/gateway_fixture.h"

namespace afar {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;
using testing::HasSubstr;

constexpr int kUnavailable = 14;

auto OpenDescriptors() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
}

TEST(RateLimiter, AllowsABurstAndThenTheRate) {
  std::mt19937 random(1);
  RateLimiter limiter(10);
  const auto start = TokenBucket::Clock::now();
  int allowed[3] = {};
  for (int time = 0; time < 20000; ++time) {
    const size_t client = random() % 3;
    if (limiter.Take(absl::StrCat(client), start + milliseconds(time)).count() == 0)
      ++allowed[client];
  }
  for (const int count : allowed) EXPECT_NEAR(count, 10 * (5 + 20), 2);
}

TEST(RateLimiter, ForgetsTheQuietestClientFirst) {
  RateLimiter limiter(0.2, /*most_clients=*/2);
  const auto now = TokenBucket::Clock::now();
  const auto allows = [&](const char* client) { return limiter.Take(client, now).count() == 0; };
  EXPECT_TRUE(allows("loud") && allows("quiet"));
  EXPECT_FALSE(allows("loud"));
  EXPECT_TRUE(allows("new"));
  EXPECT_FALSE(allows("loud"));
  EXPECT_TRUE(allows("quiet"));
}

TEST_F(GatewayTest, PassesOnTheServicesRetryHint) {
  RawResponse response = Get("/v1/scenes/busy/image.png");
  EXPECT_EQ(response.status, 429);
  EXPECT_EQ(response.headers["retry-after"], "3");
  EXPECT_THAT(response.body, HasSubstr("\"retry_after_milliseconds\": 2500"));
  EXPECT_EQ(TryStream("busy").ended().ShortDebugString(),
            "code: 8 message: \"as asked\" retry_after_milliseconds: 2500");
  EXPECT_EQ(Get("/v1/scenes/14").headers["retry-after"], "1");
  EXPECT_FALSE(Get("/v1/scenes/8").headers.contains("retry-after"));
}

TEST_F(GatewayTest, LimitsEachAddressButNoProbe) {
  Restart({.max_request_rate = 1});
  RawClient client(gateway_->port());
  RawResponse response;
  int allowed = 0;
  while (allowed < 100 && (response = client.Get("/")).status == 200) ++allowed;
  EXPECT_GE(allowed, 5);
  EXPECT_EQ(response.status, 429);
  EXPECT_EQ(response.headers["retry-after"], "1");
  EXPECT_THAT(response.body, HasSubstr("--max-request-rate"));
  EXPECT_EQ(client.Get("/healthz").status, 200);
  EXPECT_EQ(client.Get("/readyz").status, 200);
  EXPECT_THAT(RawClient(gateway_->port(), {.from = "127.0.0.2"}).Get("/metrics").body,
              HasSubstr("refused_total{reason=\"rate\"} 1\n"));

  Restart({.max_request_rate = 0});
  RawClient eager(gateway_->port());
  for (int i = 0; i < 50; ++i) ASSERT_EQ(eager.Get("/icon.svg").status, 200);
}

TEST_F(GatewayTest, RefusesConnectionsPastItsLimitButForProbesAndMetrics) {
  Restart({.max_connections = 2});
  const auto first = OpenStream();
  auto second = OpenStream();
  RawClient third(gateway_->port());
  RawResponse response = third.Upgrade("/v1/stream");
  EXPECT_EQ(response.status, 503);
  EXPECT_EQ(response.headers["retry-after"], "2");
  EXPECT_THAT(response.body, HasSubstr("--max-connections"));
  EXPECT_EQ(third.ReadRest(), "");
  EXPECT_EQ(Get("/healthz").status, 200);
  EXPECT_EQ(Get("/readyz").status, 200);
  EXPECT_TRUE(Counts("requests_refused_total{reason=\"connections\"} 1"));
  second.reset();
  EXPECT_TRUE(Eventually([this] { return Get("/").status == 200; }));
}

TEST_F(GatewayTest, GivesEachStreamAConnectionThatClosesWithIt) {
  ASSERT_TRUE(Counts("streams 0"));
  const auto before = OpenDescriptors();
  {
    std::vector<std::unique_ptr<RawClient>> viewers;
    std::set<std::string> connections;
    for (int i = 0; i < 20; ++i) {
      viewers.push_back(OpenStream());
      Send(*viewers.back(), "open {}");
      connections.insert(Receive(*viewers.back()).opened().instance());
      if (i % 2 == 0) Send(*viewers.back(), "keyframe {}");
    }
    EXPECT_EQ(connections.size(), 20);
  }
  EXPECT_TRUE(Counts("streams 0"));
  EXPECT_TRUE(Eventually([&] { return OpenDescriptors() <= before; }));
}

TEST_F(GatewayTest, HoldsTheServiceBackForAStalledViewer) {
  constexpr int kFrames = 300;
  const auto viewer = OpenStream();
  Send(*viewer, absl::StrCat("ack { frame_number: ", kFrames, " }"));
  // The queue, and the windows of two TCP connections and of gRPC.
  EXPECT_LT(Settled(service_->frames), kFrames / 2);
  for (int i = 0; i < kFrames; ++i) ASSERT_EQ(Receive(*viewer).frame().data().size(), 1 << 20);
}

TEST_F(GatewayTest, FreesADeadViewerWhenTheServiceEndsItsStream) {
  // More than the sockets take, and less than the queue does.
  const auto dead = OpenStream({.receive_bytes = 4096});
  Send(*dead, "ack { frame_number: 7 }");
  Send(*dead, "keyframe {}");
  EXPECT_TRUE(Counts("streams_ended_total{code=\"ABORTED\"} 1"));
  EXPECT_TRUE(Counts("connections 1"));  // The one that asks.
  EXPECT_LT(dead->ReadRest().size(), 7 << 20);
}

TEST_F(GatewayTest, FreesAStalledViewerWhoLeaves) {
  auto viewer = OpenStream();
  Send(*viewer, "ack { frame_number: 300 }");
  ASSERT_TRUE(Eventually([this] { return service_->frames > 12; }));
  viewer.reset();
  EXPECT_TRUE(WasCancelled());
  EXPECT_TRUE(Counts("streams 0"));
}

TEST_F(GatewayTest, OnlyStopsBeingReadyWhenADrainBegins) {
  gateway_->BeginDrain();
  EXPECT_EQ(Get("/readyz").status, 503);
  EXPECT_EQ(Get("/healthz").status, 200);
  EXPECT_EQ(Get("/v1/scenes").status, 200);
  EXPECT_TRUE(TryStream("yard").has_opened());
}

TEST_F(GatewayTest, DrainEndsStreamsAndFinishesStills) {
  auto viewer = OpenStream();
  auto mute = std::make_unique<RawClient>(gateway_->port());
  ASSERT_EQ(mute->Upgrade("/v1/stream").status, 101);
  RawClient idle(gateway_->port());
  ASSERT_EQ(idle.Get("/").status, 200);
  auto still = BeginSlowStill();

  auto drained = std::async(std::launch::async, [this] { gateway_->Drain(seconds(60)); });
  EXPECT_EQ(Receive(*viewer).ended().code(), kUnavailable);
  EXPECT_EQ(Receive(*mute).ended().code(), kUnavailable);
  EXPECT_EQ(idle.ReadRest(), "");
  EXPECT_THROW(RawClient{gateway_->port()}, std::runtime_error);
  EXPECT_TRUE(WasCancelled());
  viewer.reset();
  mute.reset();
  EXPECT_EQ(drained.wait_for(milliseconds(100)), std::future_status::timeout);

  service_->released.Notify();
  RawResponse image = still->ReadResponse();
  EXPECT_THAT(image.body, HasSubstr("slow"));
  EXPECT_EQ(image.headers["connection"], "close");
  still.reset();
  EXPECT_EQ(drained.wait_for(seconds(30)), std::future_status::ready);
}

TEST_F(GatewayTest, DrainGivesUpAtItsTimeout) {
  const auto still = BeginSlowStill();
  gateway_->Drain(milliseconds(50));
  EXPECT_EQ(service_->cancelled, 0);
  gateway_.reset();
  EXPECT_TRUE(WasCancelled());
  EXPECT_EQ(still->ReadRest(), "");
}

}  // namespace
}  // namespace afar
