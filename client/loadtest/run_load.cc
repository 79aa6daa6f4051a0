#include "client/loadtest/run_load.h"

#include <system_error>
#include <thread>

#include "client/loadtest/viewer.h"
#include "common/status.h"

namespace afar {
namespace {

constexpr absl::Duration kLoadTimeout = absl::Minutes(5);
constexpr absl::Duration kPollInterval = absl::Milliseconds(100);

absl::Status TryOneStream(const LoadOptions& options) {
  absl::StatusOr<VideoStream> stream = OpenLoadStream(options, kLoadTimeout);
  if (stream.ok()) stream->Close().IgnoreError();
  return absl::IsResourceExhausted(stream.status()) ? absl::OkStatus() : stream.status();
}

std::vector<Seat> SeatsOf(const LoadOptions& options, SteadyTime start) {
  std::vector<Seat> seats;
  const auto add = [&](ViewerKind kind, uint32_t count) {
    for (uint32_t i = 0; i < count; ++i) {
      const double share = static_cast<double>(i) / count;
      // Real viewers do not all send at the same instant of each period.
      const double delay = share * std::max(options.ramp, std::min(1.0 / options.fps, 0.05));
      seats.push_back({seats.size(), kind, After(start, absl::Seconds(delay)), share});
    }
  };
  add(ViewerKind::kMoving, options.viewers);
  add(ViewerKind::kSlow, options.slow_readers);
  add(ViewerKind::kIdle, options.idle_viewers);
  return seats;
}

void EndInterval(const LoadRun& run, const LoadHooks& hooks, SteadyTime end) {
  const LoadInterval interval = run.tally.EndInterval(end);
  if (hooks.on_interval) hooks.on_interval(interval);
}

// Returns at the run's end. The last interval stays open for what viewers tell as they leave.
void KeepTime(LoadRun& run, const LoadHooks& hooks, SteadyTime start) {
  const absl::Duration interval = absl::Seconds(run.options.interval);
  SteadyTime next = run.options.interval > 0 ? After(start, interval) : run.end.load();
  while (SteadyNow() < run.end.load()) {
    // A sliver at the end joins the interval before it.
    if (After(next, interval / 10) > run.end.load()) next = run.end.load();
    std::this_thread::sleep_until(std::min(next, After(SteadyNow(), kPollInterval)));
    if (const SteadyTime now = SteadyNow(); now >= next && now < run.end.load()) {
      EndInterval(run, hooks, now);
      while (next <= now) next = After(next, interval);
    }
    if (hooks.should_stop && hooks.should_stop()) run.end = std::min(run.end.load(), SteadyNow());
  }
}

}  // namespace

absl::StatusOr<LoadReport> RunLoadTest(const LoadOptions& options, const LoadHooks& hooks) {
  AFAR_RETURN_IF_ERROR(CheckLoadOptions(options));
  AFAR_RETURN_IF_ERROR(TryOneStream(options));
  const SteadyTime start = SteadyNow();
  const SteadyTime ramp_end = After(start, absl::Seconds(options.ramp));
  const std::vector<Seat> seats = SeatsOf(options, start);
  Tally tally(seats, start, ramp_end);
  LoadRun run = {options, tally, After(ramp_end, absl::Seconds(options.seconds))};
  std::vector<std::jthread> threads;
  threads.reserve(seats.size());
  try {
    for (const Seat& seat : seats) threads.emplace_back([&seat, &run] { FillSeat(seat, run); });
  } catch (const std::system_error& error) {
    run.end = start;
    return absl::ResourceExhaustedError(
        absl::StrCat("cannot start a thread for each viewer: ", error.what()));
  }
  KeepTime(run, hooks, start);
  threads.clear();
  if (options.interval > 0) EndInterval(run, hooks, run.end);
  return tally.Report(run.end);
}

}  // namespace afar
