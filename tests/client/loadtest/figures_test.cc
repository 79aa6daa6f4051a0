// The load test's arithmetic, with no server and no clock.

#include <algorithm>
#include <cmath>
#include <random>

#include "client/loadtest/capacity.h"
#include "client/loadtest/load_options.h"
#include "client/loadtest/orbit.h"
#include "client/loadtest/tally.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

SteadyTime At(double seconds) { return After({}, absl::Seconds(seconds)); }

TEST(LatencyHistogramTest, IsWithinOnePercentOfSorting) {
  EXPECT_EQ(LatencyHistogram().Summary().p99, 0);
  std::mt19937 random(7);
  for (const int count : {1, 2, 3, 10, 99, 100, 101, 5000}) {
    LatencyHistogram histogram;
    std::vector<double> times(count);
    for (double& time : times) histogram.Add(time = std::lognormal_distribution(3.0, 2.0)(random));
    std::sort(times.begin(), times.end());
    const Percentiles summary = histogram.Summary();
    EXPECT_EQ(summary.max, times.back());
    for (const auto& [percent, found] :
         {std::pair{50, summary.p50}, {90, summary.p90}, {99, summary.p99}}) {
      int below = 1;
      while (100 * below < percent * count) ++below;
      EXPECT_GE(found, times[below - 1]);
      EXPECT_LE(found, times[below - 1] * 1.01);
    }
  }
}

TEST(TallyTest, KeepsTheRampAndSlowReadersOutOfTheTotals) {
  const std::vector<Seat> seats = {{0, ViewerKind::kMoving, At(0)},
                                   {1, ViewerKind::kMoving, At(1)},
                                   {2, ViewerKind::kSlow, At(0)},
                                   {3, ViewerKind::kIdle, At(0)}};
  Tally tally(seats, At(0), At(2));
  const auto frame = [&](size_t seat, double time, double latency, bool reduced = false) {
    tally.Observe(seats[seat], {At(time), 1000, reduced, latency, {latency}, latency});
  };
  frame(0, 0.5, 900);
  tally.CountError("early");
  const LoadInterval first = tally.EndInterval(At(1));
  EXPECT_EQ(first.figures.viewers, 1);
  EXPECT_EQ(first.figures.slowest_viewer_fps, 1);
  EXPECT_EQ(first.errors, 1);
  for (int i = 0; i < 6; ++i) frame(0, 3, 10);
  frame(1, 3, 20, /*reduced=*/true);
  tally.Observe(seats[1], {.time = At(3), .frame_bytes = 1000});  // It refines the same view.
  frame(2, 3, 700);
  frame(3, 3, 800);
  EXPECT_EQ(tally.EndInterval(At(4)).errors, 0);

  const LoadReport report = tally.Report(At(4));
  EXPECT_THAT(report.viewer_fps, ElementsAre(3, 0.5));
  EXPECT_EQ(report.figures.slowest_viewer_fps, 0.5);
  EXPECT_EQ(report.figures.mean_viewer_fps, 1.75);
  EXPECT_EQ(report.figures.latency_ms.max, 20);
  EXPECT_EQ(report.figures.longest_gap_ms, 20);
  EXPECT_EQ(report.figures.bitrate, 16'000);
  EXPECT_EQ(report.figures.reduced_frame_share, 0.125);
  EXPECT_EQ(report.slow_readers.latency_ms.max, 700);
  EXPECT_EQ(report.idle_viewers, 1);
  EXPECT_EQ(report.errors, 1);
}

TEST(TallyTest, KeepsFewMessagesButEveryCount) {
  Tally tally({}, At(0), At(0));
  for (int i = 0; i < 1000; ++i) tally.CountError(absl::StrCat(i % 500));
  LoadReport report = tally.Report(At(1));
  EXPECT_EQ(report.error_messages.size(), 21);
  EXPECT_EQ(report.error_messages["0"], 2);
  EXPECT_EQ(report.error_messages["others"], 960);
}

TEST(ThresholdsTest, NamesEachThatIsMissed) {
  const LoadReport report = {.figures = {.slowest_viewer_fps = 20, .latency_ms = {.p99 = 100}},
                             .errors = 3,
                             .error_messages = {{"rare", 1}, {"usual", 2}}};
  EXPECT_THAT(MissedThresholds(report, {20, 100, 3}), ElementsAre());
  EXPECT_THAT(MissedThresholds(report, {}), ElementsAre(HasSubstr("(usual)")));
  EXPECT_THAT(MissedThresholds(report, {20.1, 99.9, 3}),
              ElementsAre(HasSubstr("--min-fps"), HasSubstr("--max-p99")));
}

TEST(CapacityTest, FindsEveryCapacityInFewTrials) {
  for (uint32_t most = 1; most <= 70; ++most) {
    for (uint32_t capacity = 0; capacity <= most + 1; ++capacity) {
      const auto run = [&](uint32_t viewers) -> absl::StatusOr<LoadReport> {
        EXPECT_LE(viewers, std::min(most, std::max(1U, 2 * capacity)));
        return LoadReport{.figures = {.slowest_viewer_fps = 30.0 * capacity / viewers}};
      };
      const CapacityReport search = Must(FindCapacity(most, {.min_fps = 30}, run));
      ASSERT_EQ(search.capacity, std::min(capacity, most));
      ASSERT_LE(search.trials.size(), 2 * std::log2(most) + 2);
    }
  }
}

TEST(OrbitTest, TurnsAboutTheUpDirectionThroughTheTarget) {
  v1::SceneInfo scene;
  v1::Camera& camera = *scene.mutable_default_view()->mutable_camera();
  camera.mutable_target()->set_x(10);
  camera.mutable_eye()->set_x(13);
  camera.mutable_eye()->set_z(4);
  v1::View z_up;
  z_up.mutable_camera()->mutable_up()->set_z(2);
  const auto expect_eye = [](const v1::View& view, double x, double y, double z) {
    const v1::Vector3& eye = view.camera().eye();
    EXPECT_NEAR(std::hypot(eye.x() - x, eye.y() - y, eye.z() - z), 0, 1e-9);
  };
  expect_eye(Orbit({}, scene).At(0), 13, 0, 4);
  expect_eye(Orbit({}, scene).At(0.25), 14, 0, -3);
  expect_eye(Orbit(z_up, scene).At(0.25), 10, 3, 4);
}

TEST(LoadOptionsTest, RefusesATestWithoutBounds) {
  const auto refuses = [](const LoadOptions& options, const char* why) {
    return FailsWith(CheckLoadOptions(options), absl::StatusCode::kInvalidArgument, why);
  };
  EXPECT_OK(CheckLoadOptions({.viewers = 0, .idle_viewers = 1}));
  EXPECT_TRUE(refuses({.viewers = 0}, "viewers"));
  EXPECT_TRUE(refuses({.viewers = 4'294'967'295, .idle_viewers = 2}, "viewers"));
  EXPECT_TRUE(refuses({.fps = 0}, "--fps"));
  EXPECT_TRUE(refuses({.seconds = 1e30}, "--seconds"));
  EXPECT_TRUE(refuses({.ramp = -1}, "--ramp"));
  EXPECT_TRUE(refuses({.seconds = 100'000, .interval = 0.1}, "--interval"));
}

}  // namespace
}  // namespace afar
