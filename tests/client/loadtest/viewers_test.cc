// Whole load tests, against a fake server.

#include <nlohmann/json.hpp>

#include <atomic>
#include <mutex>
#include <set>

#include "client/loadtest/run_load.h"
#include "common/retry_hint.h"
#include "tests/client/fake_server.h"
#include "tests/support/process.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using testing::_;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Key;
using testing::Pair;

absl::Status Work(FakeStream& stream) {
  stream.Open("a");
  return stream.AnswerViews();
}

LoadReport Load(const FakeServer& server, LoadOptions options) {
  options.address = server.address();
  return Must(RunLoadTest(options));
}

Outcome RunCommand(const FakeServer& server, std::vector<std::string> words) {
  words.insert(words.begin(), {AFAR_CLIENT_PROGRAM, "loadtest", "--server", server.address()});
  return RunProcess(words);
}

TEST(LoadTest, SendsOnScheduleToAServerThatNeverAnswers) {
  std::atomic<int> views = 0;
  const FakeServer server([&](FakeStream& stream) {
    stream.Open();
    while (stream.ReadView()) ++views;
    return absl::OkStatus();
  });
  const LoadReport report = Load(server, {.fps = 20, .seconds = 3});
  EXPECT_GT(views, 20);
  EXPECT_LE(views, 61);
  EXPECT_EQ(report.figures.slowest_viewer_fps, 0);
  EXPECT_GT(report.figures.latency_ms.p50, 1000);
  EXPECT_GT(report.figures.longest_gap_ms, 1000);
  EXPECT_THAT(report.error_messages, ElementsAre(Pair("a viewer got no frame", 1)));
}

TEST(LoadTest, SkippedViewsCountTheirWait) {
  const FakeServer server([](FakeStream& stream) {
    stream.Open();
    while (const auto view = stream.ReadView()) {
      if (view->view_number() % 11 == 0) stream.SendFrame(view->view_number(), /*view_width=*/96);
    }
    return absl::OkStatus();
  });
  const LoadFigures figures = Load(server, {.fps = 20, .seconds = 2}).figures;
  // Five periods of 50 ms in the middle, and ten at the most.
  EXPECT_GE(figures.latency_ms.p50, 250);
  EXPECT_NEAR(figures.latency_ms.max - figures.frame_latency_ms.max, 500, 1);
  EXPECT_LE(figures.slowest_viewer_fps, 1.5);
  EXPECT_EQ(figures.reduced_frame_share, 1);
}

TEST(LoadTest, EachViewerStartsElsewhereOnItsOwnConnection) {
  std::mutex mutex;
  std::set<std::pair<double, double>> starts;  // The eye's z, and the time.
  const FakeServer server([&](FakeStream& stream) {
    stream.Open();
    if (const auto first = stream.ReadView()) {
      const std::lock_guard lock(mutex);
      starts.emplace(std::round(first->view().camera().eye().z()), first->view().time_seconds());
    }
    return stream.AnswerViews();
  });
  Load(server, {.viewers = 2, .seconds = 1});
  std::vector<v1::View> path(4);
  for (size_t i = 0; i < path.size(); ++i) path[i].set_time_seconds(static_cast<double>(i + 1));
  Load(server, {.path = path, .viewers = 2, .seconds = 1});
  std::set<std::string> peers;
  for (const FakeLog::Stream& stream : server.log().streams) peers.insert(stream.peer);
  EXPECT_EQ(peers.size(), 6);  // Each test first tries one stream.
  const std::lock_guard lock(mutex);
  EXPECT_THAT(starts, ElementsAre(Pair(-5, 0), Pair(0, 1), Pair(0, 3), Pair(5, 0)));
}

TEST(LoadTest, SlowReadersAndIdleViewersAreApart) {
  std::atomic<int> single_views = 0;
  const FakeServer server([&](FakeStream& stream) {
    stream.Open("a");
    int views = 0;
    for (; const auto view = stream.ReadView(); ++views) stream.SendFrame(view->view_number());
    if (views == 1) ++single_views;
    return absl::OkStatus();
  });
  const LoadReport report =
      Load(server, {.slow_readers = 1, .slow_delay = 0.5, .idle_viewers = 3, .seconds = 2});
  EXPECT_EQ(report.errors, 0);
  EXPECT_EQ(single_views, 3);
  EXPECT_THAT(report.slow_readers.frames, testing::AllOf(testing::Ge(1), testing::Le(4)));
  EXPECT_GT(report.figures.slowest_viewer_fps, report.slow_readers.mean_viewer_fps);
  EXPECT_THAT(report.viewers_per_instance, ElementsAre(Pair("a", 5)));
}

TEST(LoadTest, RampsAndChurns) {
  const FakeServer server(Work);
  const LoadReport ramped = Load(server, {.viewers = 2, .ramp = 1, .seconds = 1, .interval = 0.5});
  EXPECT_GE(server.log().streams.at(2).began - server.log().streams[0].began,
            std::chrono::milliseconds(500));
  EXPECT_EQ(ramped.seconds, 1);
  EXPECT_EQ(ramped.intervals.back().end_seconds, 2);
  EXPECT_GE(ramped.intervals.size(), 2);

  const LoadReport churned = Load(server, {.viewers = 2, .churn = 0.05, .seconds = 1.5});
  EXPECT_EQ(churned.errors, 0);
  EXPECT_GT(churned.streams, 4);
  EXPECT_EQ(churned.viewer_fps.size(), 2);
}

TEST(LoadTest, CountsReconnectsAndEachKindOfError) {
  const FakeServer server([](FakeStream& stream) {
    if (stream.number == 1) {
      return WithRetryHint(absl::ResourceExhaustedError("full"), std::chrono::milliseconds(10));
    }
    stream.Open();
    if (stream.number == 2) return absl::NotFoundError("deleted");
    if (stream.number == 3) return absl::UnavailableError("draining");
    v1::StreamResponse response;
    for (int i = 1; i <= 2; ++i) {
      response.mutable_rejected()->set_view_number(i);
      response.mutable_rejected()->set_message("bad");
      stream.Write(response);
    }
    response.mutable_frame()->set_keyframe(true);
    response.mutable_frame()->set_data("not video");
    stream.Write(response);
    return stream.AnswerViews();
  });
  const LoadReport report = Load(server, {.seconds = 4});
  EXPECT_EQ(report.reconnects, 1);
  EXPECT_THAT(report.error_messages, ElementsAre(Pair("bad", 2), Pair(HasSubstr("decode"), 1),
                                                 Pair("deleted", 1), Pair("full", 1)));
  EXPECT_THAT(report.viewers_per_instance, ElementsAre(Pair("4", 1)));
}

TEST(LoadTest, EndsByItselfWhenTheServerHangsOrNeverReturns) {
  const FakeServer hanging(
      [](FakeStream& stream) { return stream.number == 0 ? Work(stream) : stream.ReadToEnd(); });
  EXPECT_THAT(Load(hanging, {.seconds = 0.5}).error_messages,
              ElementsAre(Key(HasSubstr("did not open"))));
  const FakeServer gone([](FakeStream& stream) {
    if (stream.number < 2) stream.Open();
    return absl::UnavailableError("draining");
  });
  EXPECT_THAT(Load(gone, {.seconds = 1}).error_messages, Contains(Pair(HasSubstr("no server"), _)));
}

TEST(LoadTest, StopsWhenAsked) {
  const FakeServer server(Work);
  const LoadOptions options = {.address = server.address(), .idle_viewers = 1, .seconds = 3600};
  EXPECT_LT(Must(RunLoadTest(options, {[] { return true; }})).seconds, 60);
}

TEST(LoadCommandTest, ThresholdsSetTheExitStatus) {
  const FakeServer server(Work);
  const Outcome passed =
      RunCommand(server, {"--viewers=2", "--seconds=1", "--interval=1", "--json"});
  ASSERT_EQ(passed.exit_code, 0) << passed.err;
  const auto json = nlohmann::json::parse(passed.out);
  EXPECT_EQ(json.at("errors").get<int>(), 0);
  EXPECT_GT(json.at("slowest_viewer_fps").get<double>(), 0);
  for (const char* key : {"p50", "p90", "p99", "max"}) {
    EXPECT_GT(json.at("latency_ms").at(key).get<double>(), 0);
  }
  EXPECT_EQ(json.at("viewers_per_instance").at("a").get<int>(), 2);
  EXPECT_EQ(json.at("intervals").size(), 1);

  const Outcome failed =
      RunCommand(server, {"--viewers=1", "--seconds=1", "--min-fps=40", "--max-p99=0"});
  EXPECT_EQ(failed.exit_code, 1);
  EXPECT_THAT(failed.out, HasSubstr("fps per viewer"));
  EXPECT_THAT(failed.err, testing::AllOf(HasSubstr("--min-fps 40"), HasSubstr("--max-p99 0")));
}

TEST(LoadCommandTest, FailsAtOnceOnAnUnknownScene) {
  const FakeServer server([](FakeStream&) { return absl::NotFoundError("no scene"); });
  EXPECT_EQ(RunCommand(server, {"--viewers=50", "--seconds=60"}).err, "afar-client: no scene\n");
  EXPECT_EQ(server.log().streams.size(), 1);
}

TEST(LoadCommandTest, FindsTheCapacityOfAServerThatTakesThree) {
  std::atomic<int> viewers = 0;
  const FakeServer server([&](FakeStream& stream) {
    absl::Status status = ++viewers > 3 ? absl::ResourceExhaustedError("full") : Work(stream);
    --viewers;
    return status;
  });
  const Outcome found = RunCommand(
      server, {"--viewers=20", "--seconds=1", "--min-fps=0.5", "--find-capacity", "--json"});
  ASSERT_EQ(found.exit_code, 0) << found.err;
  const auto json = nlohmann::json::parse(found.out);
  EXPECT_EQ(json.at("capacity").get<int>(), 3);
  std::vector<int> tried;
  for (const auto& trial : json.at("trials")) tried.push_back(trial.at("viewers").get<int>());
  EXPECT_THAT(tried, ElementsAre(1, 2, 4, 3));
}

}  // namespace
}  // namespace afar
