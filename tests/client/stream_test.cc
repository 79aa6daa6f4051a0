// Heartbeats and reconnection, against a fake server that fails on cue.

#include <atomic>
#include <set>
#include <thread>

#include "client/backoff.h"
#include "client/client.h"
#include "common/retry_hint.h"
#include "tests/client/fake_server.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using absl::StatusCode;
using std::chrono::milliseconds;

constexpr absl::Duration kPatience = absl::Minutes(1);

VideoStream Watch(const FakeServer& server, const ClientOptions& options = {},
                  const v1::OpenStream& request = {}) {
  return Must(Must(Client::Connect(server.address(), options)).OpenStream(request));
}

v1::View ViewAt(double seconds) {
  v1::View view;
  view.set_time_seconds(seconds);
  return view;
}

v1::StreamResponse Heartbeat() {
  v1::StreamResponse response;
  response.mutable_heartbeat();
  return response;
}

// The first call opens and then meets `fault`. The later ones work.
FakeServer::Script FailingOnce(const FakeServer::Script& fault) {
  return [fault](FakeStream& stream) {
    stream.Open();
    return stream.number == 0 ? fault(stream) : stream.AnswerViews();
  };
}

FakeServer::Script EndingOnceWith(const absl::Status& status) {
  return FailingOnce([status](FakeStream&) { return status; });
}

TEST(BackoffTest, FillsTheUpperHalfOfALimitThatDoubles) {
  const double limits[] = {100, 200, 400, 800, 1600, 3000, 3000, 100, 200};
  std::vector<std::set<double>> drawn(std::size(limits));
  for (uint32_t seed = 0; seed < 500; ++seed) {
    Backoff backoff(absl::Milliseconds(100), absl::Seconds(3), seed);
    for (size_t i = 0; i < drawn.size(); ++i) {
      if (i == 7) backoff.Reset();
      drawn[i].insert(absl::ToDoubleMilliseconds(backoff.Next()) / limits[i]);
    }
  }
  for (const std::set<double>& shares : drawn) {
    EXPECT_NEAR(*shares.begin(), 0.51, 0.01);
    EXPECT_NEAR(*shares.rbegin(), 0.99, 0.01);
  }
}

TEST(StreamTest, AnswersHeartbeatsBeforeOpeningAndWhileNobodyReceives) {
  std::atomic<int> answers = 0;
  const FakeServer server([&](FakeStream& stream) {
    for (int i = 0; i < 4; ++i) {
      if (i == 1) stream.Open();
      if (i >= 1) stream.SendFrame(1);
      stream.Write(Heartbeat());
      if (stream.Read().value_or(v1::StreamRequest()).has_heartbeat()) ++answers;
    }
    return stream.ReadToEnd();
  });
  VideoStream stream = Watch(server);
  EXPECT_TRUE(Eventually([&] { return answers == 4; }));
  EXPECT_EQ(Must(stream.ReceiveFrame(kPatience)).frame_number(), 1);
  EXPECT_OK(stream.Close(kPatience));
  EXPECT_TRUE(stream.ended());
}

TEST(StreamTest, ResumesOnANewConnectionWithTheLastViewAndNoOldAcks) {
  std::atomic<bool> first_ack_came = false;
  const FakeServer server([&](FakeStream& stream) {
    if (stream.number == 0) {
      stream.Open();
      for (int i = 0; i < 3; ++i) stream.SendFrame(stream.ReadView().value().view_number());
      return absl::UnavailableError("draining");
    }
    stream.Open();
    const v1::ViewUpdate resent = stream.Read().value().view();
    EXPECT_EQ(resent.view().time_seconds(), 30);
    stream.SendFrame(resent.view_number());
    EXPECT_EQ(stream.Read().value().ack().frame_number(), 1);
    first_ack_came = true;
    EXPECT_FALSE(stream.Read().has_value());
    return absl::OkStatus();
  });
  const Client client = Must(Client::Connect(server.address()));
  v1::OpenStream request;
  request.add_codecs(v1::CODEC_AV1);
  request.add_codecs(v1::CODEC_H264);
  VideoStream stream = Must(client.OpenStream(request));
  for (const double seconds : {10, 20, 30}) stream.SendView(ViewAt(seconds));
  ASSERT_TRUE(Eventually([&] { return stream.reconnects() == 1; }));
  for (uint64_t number = 1; number <= 4; ++number) {
    const v1::VideoFrame frame = Must(stream.ReceiveFrame(kPatience));
    EXPECT_EQ(frame.frame_number(), number);
    EXPECT_EQ(frame.view_number(), std::min<uint64_t>(number, 3));
    stream.Acknowledge(number);
  }
  EXPECT_OK(stream.Close(kPatience));
  EXPECT_TRUE(first_ack_came);
  EXPECT_EQ(stream.opened().instance(), "1");
  const FakeLog log = server.log();
  EXPECT_NE(log.streams.at(0).peer, log.streams.at(1).peer);
  EXPECT_EQ(log.streams.at(1).request.scene(), "only");
  EXPECT_THAT(log.streams.at(1).request.codecs(), testing::ElementsAre(v1::CODEC_H264));
}

TEST(StreamTest, ReconnectsAfterEachPassingFault) {
  const FakeServer::Script scripts[] = {EndingOnceWith(absl::UnavailableError("draining")),
                                        EndingOnceWith(absl::DeadlineExceededError("no heartbeat")),
                                        FailingOnce([](FakeStream& stream) {
                                          stream.ReadView();
                                          stream.Cut();
                                          return absl::OkStatus();
                                        }),
                                        FailingOnce(&FakeStream::ReadToEnd)};  // Silence.
  for (const FakeServer::Script& script : scripts) {
    const FakeServer server(script);
    VideoStream stream = Watch(server, {.silence_timeout = absl::Seconds(2)});
    stream.SendView({});
    EXPECT_EQ(Must(stream.ReceiveFrame(kPatience)).view_number(), 1);
    EXPECT_GE(stream.reconnects(), 1);
  }
}

TEST(StreamTest, WaitsAsLongAsTheHintSays) {
  const FakeServer server(
      EndingOnceWith(WithRetryHint(absl::ResourceExhaustedError("full"), milliseconds(500))));
  const VideoStream stream = Watch(server);
  ASSERT_TRUE(Eventually([&] { return stream.reconnects() == 1; }));
  EXPECT_GE(server.log().streams[1].began - server.log().streams[0].began, milliseconds(500));
}

TEST(StreamTest, OutlivesItsServerAndKeepsItsToken) {
  const FakeServer::Script script = [](FakeStream& stream) {
    stream.Open();
    return stream.AnswerViews();
  };
  auto server = std::make_unique<FakeServer>(script, FakeServer::Options{.token = "secret"});
  const FakeServer::Options same = {.address = server->address(), .token = "secret"};
  VideoStream stream = Watch(*server, {.token = "secret"});
  server.reset();
  ASSERT_TRUE(Eventually([&] { return !stream.connected(); }));
  stream.SendView({});
  stream.SendView({});
  EXPECT_TRUE(absl::IsDeadlineExceeded(stream.ReceiveFrame(absl::Milliseconds(200)).status()));
  server = std::make_unique<FakeServer>(script, same);
  EXPECT_EQ(Must(stream.ReceiveFrame(kPatience)).view_number(), 2);

  server.reset();
  ASSERT_TRUE(Eventually([&] { return !stream.connected(); }));
  EXPECT_OK(stream.Close(kPatience));
}

TEST(StreamTest, EndsOnAPermanentError) {
  for (const absl::Status& error :
       {absl::UnauthenticatedError("revoked"), absl::NotFoundError("deleted"),
        absl::ResourceExhaustedError("too large, with no hint"), absl::InternalError("a bug")}) {
    const FakeServer server(EndingOnceWith(error));
    VideoStream stream = Watch(server);
    EXPECT_EQ(stream.ReceiveFrame(kPatience).status(), error);
    EXPECT_TRUE(stream.ended());
    EXPECT_EQ(server.log().streams.size(), 1);
  }
}

TEST(StreamTest, DoesNotReconnectARecordingOrWhenToldNotTo) {
  v1::OpenStream recording;
  recording.set_pacing(v1::PACING_EVERY_VIEW);
  const FakeServer dropping(EndingOnceWith(absl::UnavailableError("draining")));
  EXPECT_TRUE(FailsWith(Watch(dropping, {}, recording).ReceiveFrame(kPatience),
                        StatusCode::kUnavailable, "draining"));
  const FakeServer silent(FailingOnce(&FakeStream::ReadToEnd));
  EXPECT_TRUE(FailsWith(Watch(silent, {.silence_timeout = absl::Seconds(2), .reconnect = false})
                            .ReceiveFrame(kPatience),
                        StatusCode::kUnavailable, "silent for 2s"));
}

TEST(StreamTest, TheFirstOpeningIsNotRetried) {
  const FakeServer full([](FakeStream&) {
    return WithRetryHint(absl::ResourceExhaustedError("full"), milliseconds(70));
  });
  EXPECT_EQ(RetryHint(Must(Client::Connect(full.address())).OpenStream({}).status()),
            milliseconds(70));
  EXPECT_EQ(full.log().streams.size(), 1);

  const FakeServer loading(&FakeStream::ReadToEnd);
  const Client client =
      Must(Client::Connect(loading.address(), {.call_timeout = absl::Milliseconds(100)}));
  EXPECT_TRUE(FailsWith(client.OpenStream({}), StatusCode::kDeadlineExceeded, "did not open"));
}

TEST(StreamTest, BacksOffAndGivesUpOnAServerThatOnlyOpens) {
  const FakeServer server([](FakeStream& stream) {
    stream.Open();
    return absl::UnavailableError("flapping");
  });
  VideoStream stream = Watch(server, {.give_up_after = absl::Seconds(1)});
  EXPECT_TRUE(FailsWith(stream.ReceiveFrame(kPatience), StatusCode::kUnavailable, "gave up"));
  // The shortest waits are 50, 100, 200 and 400 ms; one of 800 would end too late.
  EXPECT_LE(server.log().streams.size(), 5);
}

TEST(StreamTest, FollowsAReplacedScene) {
  const FakeServer server(FailingOnce([](FakeStream& stream) {
    v1::StreamResponse response;
    response.mutable_scene_replaced()->mutable_scene()->set_triangles(7);
    stream.Write(response);
    return stream.AnswerViews();
  }));
  VideoStream stream = Watch(server);
  stream.SendView({});
  EXPECT_OK(stream.ReceiveFrame(kPatience));
  EXPECT_EQ(stream.opened().scene().triangles(), 7);
  EXPECT_EQ(stream.scene_replacements(), 1);
}

TEST(StreamTest, ALiveBacklogShrinksToItsNewestViewButARecordingsDoesNot) {
  constexpr uint64_t kViews = 2000;
  v1::View large;
  large.set_animation(std::string(20'000, 'x'));
  for (const v1::Pacing pacing : {v1::PACING_LIVE, v1::PACING_EVERY_VIEW}) {
    std::atomic<bool> all_sent = false;
    std::atomic<uint64_t> count = 0;
    std::atomic<uint64_t> last = 0;
    const FakeServer server(FailingOnce([&](FakeStream& stream) {
      Eventually([&] { return all_sent.load(); });
      for (; const auto view = stream.ReadView(); ++count) {
        EXPECT_LT(last.exchange(view->view_number()), view->view_number());
      }
      return absl::OkStatus();
    }));
    v1::OpenStream request;
    request.set_pacing(pacing);
    VideoStream stream = Watch(server, {.silence_timeout = kPatience}, request);
    for (uint64_t i = 0; i < kViews; ++i) stream.SendView(large);
    all_sent = true;
    EXPECT_OK(stream.Close(kPatience));
    EXPECT_EQ(last, kViews);
    EXPECT_EQ(count == kViews, pacing == v1::PACING_EVERY_VIEW);
  }
}

TEST(StreamTest, NumbersCountOnThroughRandomDropsWhileAnotherThreadSends) {
  const FakeServer server([](FakeStream& stream) {
    std::mt19937 random(stream.number);
    if (stream.number > 0 && random() % 4 == 0) return absl::UnavailableError("refused");
    stream.Open();
    uint64_t frames = 0;
    while (const auto message = stream.Read()) {
      EXPECT_LE(message->ack().frame_number(), frames);
      if (!message->has_view()) continue;
      if (random() % 8 == 0) return absl::UnavailableError("dropped");
      stream.SendFrame(message->view().view_number());
      ++frames;
    }
    return absl::OkStatus();
  });
  VideoStream stream = Watch(server, {.first_backoff = absl::Milliseconds(1)});
  const std::jthread sender([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(milliseconds(1)))
      stream.SendView({});
  });
  uint64_t view = 0;
  for (uint64_t number = 1; stream.reconnects() < 20; ++number) {
    const v1::VideoFrame frame = Must(stream.ReceiveFrame(kPatience));
    ASSERT_EQ(frame.frame_number(), number);
    ASSERT_GE(frame.view_number(), view);
    view = frame.view_number();
    stream.Acknowledge(number);
  }
}

}  // namespace
}  // namespace afar
