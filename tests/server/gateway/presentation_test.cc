#include <absl/strings/match.h>

#include <random>

#include "afar/v1/presentation.pb.h"
#include "tests/server/gateway/gateway_fixture.h"
#include "tests/support/process.h"
#include "tests/support/relay.h"

namespace afar {
namespace {

using absl::StatusCode;
using Socket = std::unique_ptr<RawClient>;

// The two-block example of FIPS 180-2, and the first half of its SHA-256.
constexpr const char* kPresent =
    "present: 'abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq'";
constexpr const char* kId = "248d6a61d20638b8e5c026930c3e6039";
constexpr const char* kFollow = "follow: '248d6a61d20638b8e5c026930c3e6039'";

v1::PresentationResponse Next(const Socket& socket) {
  return ReceiveAs<v1::PresentationResponse>(*socket);
}
absl::Status End(const Socket& socket) { return AwaitEnd<v1::PresentationResponse>(*socket); }

void Say(const Socket& socket, const std::string& text) {
  SendAs<v1::PresentationRequest>(*socket, text);
}

// Views are told apart by their time.
void Show(const Socket& presenter, int time, size_t padding_bytes = 0) {
  v1::PresentationRequest request;
  request.mutable_view()->set_time_seconds(time);
  request.mutable_view()->set_animation(std::string(padding_bytes, 'x'));
  presenter->SendMessage(request.SerializeAsString());
}

// Returns how many views came, which must be in order.
int AwaitView(const Socket& spectator, int time) {
  int count = 0;
  for (double last = -1; last != time;) {
    const v1::PresentationResponse response = Next(spectator);
    if (!response.has_view()) continue;
    EXPECT_GT(response.view().time_seconds(), last);
    last = response.view().time_seconds();
    ++count;
  }
  return count;
}

// Fails if anything but states comes first.
void AwaitState(const Socket& socket, bool has_presenter, uint32_t spectators) {
  for (;;) {
    const v1::PresentationResponse response = Next(socket);
    ASSERT_TRUE(response.has_state()) << response.ShortDebugString();
    const v1::PresentationState& state = response.state();
    ASSERT_EQ(state.id(), kId);
    if (state.has_presenter() == has_presenter && state.spectators() == spectators) return;
  }
}

Socket JoinAt(uint16_t port, const std::string& first, const std::string& scene,
              const std::string& more_headers = "", const RawClient::Options& options = {}) {
  Socket socket = OpenSocket(port, "/v1/scenes/" + scene + "/presentation", more_headers, options);
  Say(socket, first);
  return socket;
}

class PresentationTest : public GatewayTest {
 protected:
  Socket Join(const std::string& first, const std::string& scene = "yard",
              const std::string& more_headers = "") const {
    return JoinAt(gateway_->port(), first, scene, more_headers);
  }
};

TEST_F(PresentationTest, PassesViewsOnAndSaysWhoIsThere) {
  Socket early = Join(kFollow);
  AwaitState(early, false, 1);
  Socket presenter = Join(kPresent);
  AwaitState(presenter, true, 1);
  AwaitState(early, true, 1);
  Say(presenter, "view { camera { eye { x: 1 } } parameters { key: 'sun' value: 0.25 } }");
  EXPECT_EQ(Next(early).view().ShortDebugString(),
            "camera { eye { x: 1 } } parameters { key: \"sun\" value: 0.25 }");
  Show(presenter, 2);
  AwaitView(early, 2);

  Socket late = Join(kFollow);
  EXPECT_EQ(Next(late).state().spectators(), 2);
  EXPECT_EQ(Next(late).view().time_seconds(), 2);
  AwaitState(presenter, true, 2);
  early.reset();
  AwaitState(presenter, true, 1);
  presenter.reset();
  AwaitState(late, false, 1);
  EXPECT_TRUE(Counts("presentations 1"));

  // The room goes with its last caller, and the view with it.
  late.reset();
  EXPECT_TRUE(Counts("presentations 0"));
  EXPECT_TRUE(Counts("sockets_ended_total{code=\"OK\",route=\"presentation\"} 3"));
  late = Join(kFollow);
  AwaitState(late, false, 1);
  presenter = Join(kPresent);
  AwaitState(late, true, 1);
}

TEST_F(PresentationTest, KeepsScenesAndKeysApart) {
  const Socket presenter = Join(kPresent);
  Show(presenter, 1);
  AwaitView(Join(kFollow), 1);
  const Socket elsewhere = Join(kFollow, "hall");
  AwaitState(elsewhere, false, 1);
  // Whoever knows the id still cannot present under it.
  const Socket other = Join(absl::StrCat("present: '", kId, "'"));
  EXPECT_NE(Next(other).state().id(), kId);
  Show(other, 2);
  EXPECT_TRUE(Counts("presentations 3"));
  EXPECT_EQ(AwaitView(Join(kFollow), 1), 1);
}

TEST_F(PresentationTest, TheSameKeyTakesOver) {
  const Socket spectator = Join(kFollow);
  const Socket first = Join(kPresent);
  AwaitState(first, true, 1);
  const Socket second = Join(kPresent);
  EXPECT_TRUE(FailsWith(End(first), StatusCode::kAborted, "this key"));
  AwaitState(second, true, 1);
  Show(first, 9);
  Show(second, 2);
  EXPECT_EQ(AwaitView(spectator, 2), 1);
}

TEST_F(PresentationTest, ASpectatorCannotPresent) {
  const Socket witness = Join(kFollow);
  for (const char* attempt : {"view { time_seconds: 9 }", kPresent}) {
    const Socket spectator = Join(kFollow);
    AwaitState(spectator, false, 2);
    Say(spectator, attempt);
    EXPECT_TRUE(FailsWith(End(spectator), StatusCode::kPermissionDenied, "spectator"));
  }
  const Socket presenter = Join(kPresent);
  Show(presenter, 1);
  EXPECT_EQ(AwaitView(witness, 1), 1);
}

TEST_F(PresentationTest, NamesWhatIsWrongWithAMessage) {
  const auto key = [](const std::string& text) { return "present: '" + text + "'"; };
  const std::pair<std::string, const char*> firsts[] = {
      {"", "first message"},
      {"view {}", "first message"},
      {key(std::string(15, 'k')), "16 to 256"},
      {key("éééééééé"), "16 to 256"},
      {key(std::string(257, 'k')), "16 to 256"},
      {"follow: '248d6a61'", "32 hexadecimal digits"},
      {"follow: '" + std::string(32, 'g') + "'", "32 hexadecimal digits"},
  };
  for (const auto& [first, words] : firsts) {
    EXPECT_TRUE(FailsWith(End(Join(first)), StatusCode::kInvalidArgument, words)) << first;
  }
  EXPECT_EQ(service_->described, 0);
  EXPECT_TRUE(Next(Join(key(std::string(16, 'k')))).has_state());
  EXPECT_TRUE(Next(Join(key(std::string(256, 'k')))).has_state());

  Socket presenter = Join(kPresent);
  Say(presenter, kFollow);
  EXPECT_TRUE(FailsWith(End(presenter), StatusCode::kInvalidArgument, "only views"));
  presenter = Join(kPresent);
  presenter->SendMessage("\xff\xff");
  EXPECT_TRUE(FailsWith(End(presenter), StatusCode::kInvalidArgument, "PresentationRequest"));
  presenter = Join(kPresent);
  Show(presenter, 1, 8192);
  EXPECT_TRUE(FailsWith(End(presenter), StatusCode::kInvalidArgument, "8192 bytes"));
}

TEST_F(PresentationTest, AdmitsOnlyThoseWhoMaySeeTheScene) {
  RequireToken();
  const Socket presenter = Join(kPresent, "yard", AsSubprotocol(kToken));
  Show(presenter, 1);
  AwaitView(Join(kFollow, "yard", Bearer(kToken)), 1);
  for (const std::string& headers :
       {std::string(), Bearer(kWrongToken), AsSubprotocol(kWrongToken)}) {
    EXPECT_EQ(Next(Join(kFollow, "yard", headers)).ended().code(), 16);
    const Socket stranger = Join(kPresent, "yard", headers);
    Show(stranger, 9);
    EXPECT_EQ(Next(stranger).ended().code(), 16);
  }
  EXPECT_EQ(Next(Join(kFollow, "5", Bearer(kToken))).ended().code(), 5);
  EXPECT_EQ(Next(Join(kFollow, "busy", Bearer(kToken))).ended().retry_after_milliseconds(), 2500);
  const Socket spectator = Join(kFollow, "yard", Bearer(kToken));
  EXPECT_TRUE(Next(spectator).state().has_presenter());
  EXPECT_EQ(Next(spectator).view().time_seconds(), 1);
}

TEST_F(PresentationTest, CancelsTheQuestionForACallerWhoLeaves) {
  Socket socket = Join(kFollow, "slow");
  ASSERT_TRUE(Eventually([this] { return service_->started.HasBeenNotified(); }));
  socket.reset();
  EXPECT_TRUE(WasCancelled());
  EXPECT_TRUE(Counts("sockets{route=\"presentation\"} 0"));
}

TEST_F(PresentationTest, EndsWithTheTokenOrTheSceneButOutlastsAnOutage) {
  Restart({.recheck_time = std::chrono::milliseconds(10)});
  for (const StatusCode refusal : {StatusCode::kUnauthenticated, StatusCode::kNotFound}) {
    service_->failure = 0;
    const Socket presenter = Join(kPresent);
    const Socket spectator = Join(kFollow);
    AwaitState(presenter, true, 1);
    for (const StatusCode outage : {StatusCode::kUnavailable, StatusCode::kResourceExhausted}) {
      service_->failure = static_cast<int>(outage);
      const int asked = service_->described;
      ASSERT_TRUE(Eventually([&] { return service_->described > asked + 6; }));
    }
    Show(presenter, 1);
    AwaitView(spectator, 1);
    service_->failure = static_cast<int>(refusal);
    EXPECT_EQ(End(presenter).code(), refusal);
    EXPECT_EQ(End(spectator).code(), refusal);
  }
}

TEST_F(PresentationTest, ASlowSpectatorSkipsToTheNewestView) {
  const Socket slow = JoinAt(gateway_->port(), kFollow, "yard", "", {.receive_bytes = 4096});
  const Socket quick = Join(kFollow);
  const Socket presenter = Join(kPresent);
  // Each is seen before the next, so that only a backlog can make the slow one miss any.
  constexpr int kViews = 100;
  for (int time = 1; time <= kViews; ++time) {
    Show(presenter, time, 8000);
    AwaitView(quick, time);
  }
  // What the kernel holds for it: some 64 KiB.
  EXPECT_LT(AwaitView(slow, kViews), 20);
}

TEST_F(PresentationTest, HoldsBackAPresenterWhoFloods) {
  const Socket spectator = Join(kFollow);
  const auto start = std::chrono::steady_clock::now();
  const Socket presenter = Join(kPresent);
  constexpr int kViews = 1000;
  for (int time = 1; time <= kViews; ++time) Show(presenter, time);
  const int seen = AwaitView(spectator, kViews);
  // Both hold however slow the machine is: 500 at once and 500 a second, and 15 ms between views.
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  EXPECT_GE(taken.count(), 0.99);
  EXPECT_LE(seen, 1 + taken.count() / 0.015);
}

TEST_F(PresentationTest, EveryoneAgreesHoweverTheyComeAndGo) {
  std::mt19937 random(1);
  std::vector<Socket> spectators(6);
  Socket presenter;
  for (int time = 1; time <= 120; ++time) {
    Socket& chosen = spectators[random() % spectators.size()];
    chosen = random() % 3 == 0 ? nullptr : Join(kFollow);
    if (!presenter || random() % 8 == 0) {
      presenter = Join(kPresent);
      ASSERT_TRUE(Next(presenter).has_state());
    }
    Show(presenter, time);
  }
  for (const Socket& spectator : spectators) {
    if (spectator) AwaitView(spectator, 120);
  }
  spectators.clear();
  presenter.reset();
  EXPECT_TRUE(Counts("presentations 0"));
  EXPECT_TRUE(Counts("sockets{route=\"presentation\"} 0"));
}

TEST_F(PresentationTest, ADrainEndsIt) {
  const Socket presenter = Join(kPresent);
  const Socket spectator = Join(kFollow);
  AwaitState(presenter, true, 1);
  gateway_->Drain(std::chrono::milliseconds(0));
  EXPECT_TRUE(FailsWith(End(presenter), StatusCode::kUnavailable, "stopping"));
  EXPECT_TRUE(FailsWith(End(spectator), StatusCode::kUnavailable, "stopping"));
}

// deploy/haproxy/two-gateways.cfg, in a real HAProxy.
class TwoGatewaysTest : public GatewayTest {
 protected:
  void SetUp() override {
    ASSERT_TRUE(Eventually([this] {
      return RunProcess({"curl", "-fs", "--noproxy", "*", address_ + "/readyz"}).exit_code == 0;
    }));
  }

  void PresentEveryScene() {
    for (const char* scene : kScenes) {
      AwaitState(sockets_.emplace_back(JoinAt(port_, kPresent, scene)), true, 0);
    }
  }

  void ExpectToFindEveryPresenter() {
    for (const char* scene : kScenes) {
      const Socket& spectator = sockets_.emplace_back(JoinAt(port_, kFollow, scene));
      EXPECT_TRUE(Next(spectator).state().has_presenter()) << scene;
    }
  }

  // Opens streams until one lands there.
  bool GetsAStream(const Gateway& gateway) {
    return Eventually([&] {
      Send(*sockets_.emplace_back(OpenSocket(port_, "/v1/stream")), "open {}");
      return Receive(*sockets_.back()).has_opened() && HasAny(gateway, "streams");
    });
  }

  static bool HasAny(const Gateway& gateway, const std::string& metric) {
    return !absl::StrContains(RawClient(gateway.port()).Get("/metrics").body,
                              absl::StrCat("\nafar_gateway_", metric, " 0\n"));
  }

  static constexpr const char* kScenes[] = {"a", "b", "c", "d", "e", "f", "g", "west%20wing"};

  const std::unique_ptr<Gateway> second_ = Must(Start({}));
  const uint16_t port_ = FreePort();
  const std::string address_ = absl::StrCat("127.0.0.1:", port_);
  const Process balancer_{{"env", "AFAR_WEB_BIND=" + address_,
                           "AFAR_GATEWAY_1=" + gateway_->address(),
                           "AFAR_GATEWAY_2=" + second_->address(), "/usr/sbin/haproxy", "-dW",
                           "-db", "-f", std::string(AFAR_DEPLOY) + "/haproxy/two-gateways.cfg"}};
  std::vector<Socket> sockets_;
};

TEST_F(TwoGatewaysTest, BothWorkAndEachScenesCallersMeet) {
  PresentEveryScene();
  for (const Gateway* gateway : {gateway_.get(), second_.get()}) {
    EXPECT_TRUE(HasAny(*gateway, "presentations"));
    EXPECT_TRUE(GetsAStream(*gateway));
  }
  ExpectToFindEveryPresenter();
}

TEST_F(TwoGatewaysTest, ASceneStaysAwayFromAGatewayThatComesBack) {
  const std::string address = gateway_->address();
  gateway_.reset();
  PresentEveryScene();
  Restart({.http_address = address});
  ASSERT_TRUE(GetsAStream(*gateway_));
  ExpectToFindEveryPresenter();
}

}  // namespace
}  // namespace afar
