// Two real servers behind a real HAProxy, which runs the files in deploy/.

#include <nlohmann/json.hpp>

#include <csignal>
#include <future>
#include <map>

#include "client/client.h"
#include "common/address.h"
#include "tests/server/support/patches.h"
#include "tests/server/support/replica.h"
#include "tests/server/support/viewer.h"
#include "tests/support/relay.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr int kViewers = 8;

class FailoverTest : public testing::Test {
 protected:
  void SetUp() override {
    WritePatchPack(folder_ / "patches.afar");
    std::vector<std::string> words = {"env", "AFAR_BALANCER_BIND=" + address_};
    for (int i = 0; i < 2; ++i) {
      const Replica& replica = replicas_[i].emplace(
          std::vector<std::string>{folder_.path(), "--codecs=h264", "--drain-delay=2.5"});
      words.push_back(absl::StrCat("AFAR_SERVER_", i + 1, "=", replica.grpc()));
      words.push_back(
          absl::StrCat("AFAR_CHECK_PORT_", i + 1, "=", ParseAddress(replica.http())->port));
    }
    const std::filesystem::path files = AFAR_DEPLOY "/haproxy";
    words.insert(words.end(), {"/usr/sbin/haproxy", "-db", "-f", files / "haproxy.cfg", "-f",
                               files / "two-servers.cfg"});
    balancer_.emplace(words);
    ASSERT_TRUE(Eventually([&] { return Client::Connect(address_).ok(); }));
  }

  std::vector<Viewer> OpenViewers() {
    v1::OpenStream open;
    open.set_adaptation(v1::ADAPTATION_NONE);
    std::vector<Viewer> viewers;
    for (int i = 0; i < kViewers; ++i) {
      viewers.emplace_back(Must(Must(Client::Connect(address_)).OpenStream(open)));
      viewers.back().Show(ViewOfPatch(i % 4));
    }
    return viewers;
  }

  // Viewers that move all the while, in a process of their own, until StopLoad().
  void StartLoad() {
    load_.emplace(std::vector<std::string>{AFAR_CLIENT_PROGRAM, "loadtest", "--server", address_,
                                           "--viewers=6", "--seconds=240", "--size=96x64",
                                           "--fps=10", "--json"});
    ASSERT_TRUE(Eventually([&] { return ViewersOn(0) + ViewersOn(1) == kViewers + 6; }));
  }

  nlohmann::json StopLoad() {
    load_->Signal(SIGINT);
    return nlohmann::json::parse(load_->Wait().out);
  }

  double ViewersOn(int replica) { return replicas_[replica]->Metric("afar_viewers"); }

  // With no new view sent, each that has moved must get its own camera's picture again.
  static int ExpectResumed(std::vector<Viewer>& viewers, const std::string& lost_instance,
                           const std::vector<std::string>& instances) {
    int moved = 0;
    for (int i = 0; i < kViewers; ++i) {
      if (instances[i] != lost_instance) continue;
      ++moved;
      viewers[i].picture = {};
      EXPECT_TRUE(viewers[i].Next().keyframe());
      viewers[i].Converge(1);
      ExpectColor(viewers[i].picture.At(9, 9), i % 4);
      EXPECT_NE(viewers[i].stream.opened().instance(), lost_instance);
    }
    return moved;
  }

  // Stops one replica, and returns how many of `viewers` had to move.
  int Lose(int replica, int signal, std::vector<Viewer>& viewers) {
    const std::string instance =
        Must(Must(Client::Connect(replicas_[replica]->grpc())).DescribeServer()).instance();
    std::vector<std::string> instances(kViewers);
    for (int i = 0; i < kViewers; ++i) instances[i] = viewers[i].stream.opened().instance();
    EXPECT_EQ(replicas_[replica]->Stop(signal).exit_code, signal == SIGKILL ? 128 + SIGKILL : 0);
    const int moved = ExpectResumed(viewers, instance, instances);
    EXPECT_TRUE(Eventually([&] { return ViewersOn(1 - replica) == kViewers + 6; }));
    return moved;
  }

  TemporaryFolder folder_;
  const std::string address_ = absl::StrCat("127.0.0.1:", FreePort());
  std::optional<Replica> replicas_[2];
  std::optional<Process> balancer_;
  std::optional<Process> load_;
};

TEST_F(FailoverTest, EveryViewerResumesWithItsCameraAfterAServerIsKilled) {
  std::vector<Viewer> viewers = OpenViewers();
  EXPECT_NEAR(ViewersOn(0), kViewers / 2.0, 1);
  StartLoad();
  EXPECT_GE(Lose(0, SIGKILL, viewers), 3);
  const nlohmann::json report = StopLoad();
  EXPECT_EQ(report.at("errors"), 0) << report;
  EXPECT_GE(report.at("reconnects"), 2);
}

TEST_F(FailoverTest, RollingRestartLosesNoViewerAndNoStill) {
  std::vector<Viewer> viewers = OpenViewers();
  StartLoad();
  std::atomic<bool> done = false;
  auto stills = std::async(std::launch::async, [&] {
    v1::RenderStillRequest request;
    *request.mutable_view() = ViewWith();
    while (!done) {
      const absl::StatusOr<Client> client = Client::Connect(address_);
      EXPECT_OK(client.ok() ? client->RenderStill(request).status() : client.status());
      absl::SleepFor(absl::Milliseconds(50));
    }
  });
  EXPECT_GE(Lose(0, SIGTERM, viewers), 3);
  replicas_[0]->Start();
  EXPECT_TRUE(Eventually([&] { return replicas_[0]->Metric("afar_stills_total") > 0; }));
  EXPECT_EQ(Lose(1, SIGTERM, viewers), kViewers);
  done = true;
  stills.get();
  const nlohmann::json report = StopLoad();
  EXPECT_EQ(report.at("errors"), 0) << report;
  EXPECT_GE(report.at("reconnects"), 6);
}

}  // namespace
}  // namespace afar
