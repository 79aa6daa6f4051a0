// service_bench link|stall|still|idle|soak PACK [VIEW OPTION...]: how a real server on loopback
// bears a slow link, a stalled viewer, a path-traced still, 500 idle viewers, or 20 minutes of
// load. A view option is such as size=640x360.

#include <absl/strings/str_format.h>
#include <absl/strings/str_split.h>
#include <absl/time/clock.h>

#include <algorithm>
#include <future>
#include <iostream>

#include "client/client.h"
#include "client/loadtest/orbit.h"
#include "client/loadtest/run_load.h"
#include "common/view_options.h"
#include "tests/bench/service/slow_link.h"
#include "tests/server/support/replica.h"
#include "tests/server/support/viewer.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr int kRounds = 5;
constexpr double kRoundSeconds = 4;
// A viewer has not stalled until it has had its window of frames.
constexpr double kSettleSeconds = 1;

double Megabytes(uint64_t bytes) { return static_cast<double>(bytes) / 1e6; }

// Of viewers who ask for more than the server can give.
double MeanFps(const Replica& server, const v1::View& view) {
  const LoadReport report = Must(RunLoadTest({.address = server.grpc(),
                                              .fps = 120,
                                              .view = view,
                                              .viewers = 4,
                                              .ramp = 0.5,
                                              .seconds = kRoundSeconds}));
  return report.figures.mean_viewer_fps;
}

// Takes turns with and without it, so that a drift of the machine touches both alike.
void MeasureCostOf(const char* name, const Replica& server, const v1::View& view,
                   const std::function<void(const std::atomic<bool>& stop)>& disturb) {
  double alone = 0;
  double disturbed = 0;
  for (int round = 0; round < kRounds; ++round) {
    alone += MeanFps(server, view) / kRounds;
    std::atomic<bool> stop = false;
    auto disturbance = std::async(std::launch::async, disturb, std::cref(stop));
    absl::SleepFor(absl::Seconds(kSettleSeconds));
    disturbed += MeanFps(server, view) / kRounds;
    stop = true;
  }
  std::cout << absl::StrFormat("Four viewers get %.2f fps each, and %.2f beside %s: %+.1f%%\n",
                               alone, disturbed, name, 100 * (disturbed / alone - 1));
}

void MeasureStall(const Replica& server, const v1::View& view) {
  MeasureCostOf("a stalled viewer", server, view, [&](const std::atomic<bool>& stop) {
    VideoStream stream = Must(Must(Client::Connect(server.grpc())).OpenStream({}));
    const Orbit orbit(view, stream.opened().scene());
    for (int i = 0; !stop; ++i) {
      stream.SendView(orbit.At(i / 240.0));
      absl::SleepFor(absl::Seconds(1) / 30);
    }
  });
}

void MeasureStill(const Replica& server, const v1::View& view) {
  v1::RenderStillRequest request;
  *request.mutable_view() = view;
  request.mutable_view()->set_mode(v1::MODE_REFERENCE);
  request.mutable_view()->mutable_settings()->mutable_refine()->set_samples(65536);
  const ClientOptions options = {.call_timeout =
                                     absl::Seconds(kSettleSeconds + kRoundSeconds + 0.5)};
  MeasureCostOf("a path-traced still", server, view, [&](const std::atomic<bool>& /*stop*/) {
    Must(Client::Connect(server.grpc(), options)).RenderStill(request).IgnoreError();
    Eventually([&] { return server.Metric("afar_still_calls") == 0; });
  });
}

void MeasureIdle(const Replica& server, const v1::View& view) {
  constexpr int kViewers = 500;
  constexpr double kSeconds = 30;
  v1::View quick = view;
  quick.mutable_settings()->mutable_refine()->set_samples(1);
  const ProcessUse empty = server.Use();
  std::vector<VideoStream> streams;
  for (int i = 0; i < kViewers; ++i) {
    VideoStream& stream =
        streams.emplace_back(Must(Must(Client::Connect(server.grpc())).OpenStream({})));
    stream.SendView(quick);
    stream.Acknowledge(Must(stream.ReceiveFrame(kPatience)).frame_number());
  }
  Eventually([&] { return server.Metric("afar_viewers_idle") == kViewers; });
  absl::SleepFor(absl::Seconds(2));
  const ProcessUse before = server.Use();
  absl::SleepFor(absl::Seconds(kSeconds));
  const ProcessUse after = server.Use();
  std::cout << absl::StrFormat(
      "%.0f idle viewers take %.1f%% of a core, %.2f MB each and %d threads in all; %.0f timed "
      "out\n",
      server.Metric("afar_viewers"), 100 * (after.cpu_seconds - before.cpu_seconds) / kSeconds,
      (Megabytes(after.resident_bytes) - Megabytes(empty.resident_bytes)) / kViewers, after.threads,
      server.Metric("afar_viewers_timed_out_total"));
}

void Soak(const Replica& server, const v1::View& view) {
  constexpr double kInterval = 120;
  // Memory swings as viewers come and go, so it is averaged over each interval.
  double memory_sum = 0;
  double memory_samples = 0;
  const auto sample = [&] {
    memory_sum += Megabytes(server.Use().resident_bytes);
    ++memory_samples;
    return false;
  };
  const auto print = [&](const LoadInterval& interval) {
    const ProcessUse use = server.Use();
    std::cout << absl::StrFormat("%6.0f %5.1f %7.1f %7.1f %8.1f %7d %11d %6d\n",
                                 interval.end_seconds / 60, interval.figures.mean_viewer_fps,
                                 interval.figures.latency_ms.p50, interval.figures.latency_ms.p99,
                                 std::exchange(memory_sum, 0) / std::exchange(memory_samples, 0),
                                 use.threads, use.descriptors, interval.errors)
              << std::flush;
  };
  std::cout << "minute   fps  p50 ms  p99 ms  mean MB threads descriptors errors\n";
  const LoadReport report = Must(RunLoadTest({.address = server.grpc(),
                                              .fps = 15,
                                              .view = view,
                                              .viewers = 4,
                                              .churn = 10,
                                              .slow_readers = 1,
                                              .idle_viewers = 20,
                                              .seconds = 1200,
                                              .interval = kInterval},
                                             {.should_stop = sample, .on_interval = print}));
  std::cout << report.streams << " streams, " << report.figures.frames << " frames\n";
}

int Run(const std::vector<std::string>& words) {
  const std::map<std::string, std::function<void(const Replica&, const v1::View&)>> parts = {
      {"link",
       [](const Replica& server, const auto& view) { MeasureSlowLink(server.grpc(), view); }},
      {"stall", MeasureStall},
      {"still", MeasureStill},
      {"idle", MeasureIdle},
      {"soak", Soak}};
  if (words.size() < 2 || !parts.contains(words[0])) {
    std::cerr << "usage: service_bench link|stall|still|idle|soak PACK [VIEW OPTION...]\n";
    return 2;
  }
  v1::View view;
  Must(ApplyViewOption("size", "1280x720", view));
  for (size_t i = 2; i < words.size(); ++i) {
    const std::pair<std::string, std::string> option =
        absl::StrSplit(words[i], absl::MaxSplits('=', 1));
    Must(ApplyViewOption(option.first, option.second, view));
  }
  // Viewers count for far more than they take, and the idle ones all arrive within seconds.
  parts.at(words[0])(Replica({words[1], "--max-viewers=600", "--picture-memory=1000000"}), view);
  return 0;
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  try {
    return afar::Run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << "service_bench: " << error.what() << "\n";
    return 1;
  }
}
