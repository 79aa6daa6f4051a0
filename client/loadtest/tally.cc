#include "client/loadtest/tally.h"

#include <algorithm>
#include <utility>

namespace afar {
namespace {

constexpr size_t kMaxMessages = 20;

double Seconds(SteadyTime from, SteadyTime to) {
  return std::max(0.0, std::chrono::duration<double>(to - from).count());
}

}  // namespace

void Tally::Window::Add(const Seat& seat, const Observation& observation) {
  if (seat.kind != kind) return;
  for (const double milliseconds : observation.latencies_ms) latency.Add(milliseconds);
  longest_gap_ms = std::max(longest_gap_ms, observation.gap_ms);
  if (observation.frame_bytes == 0) return;
  ++frames;
  bytes += observation.frame_bytes;
  if (observation.reduced) ++reduced_frames;
  if (!observation.frame_latency_ms) return;
  ++answers[seat.index];
  frame_latency.Add(*observation.frame_latency_ms);
}

Tally::Tally(std::vector<Seat> seats, SteadyTime start, SteadyTime ramp_end)
    : seats_(std::move(seats)),
      start_(start),
      moving_(ViewerKind::kMoving, ramp_end, seats_.size()),
      slow_(ViewerKind::kSlow, ramp_end, seats_.size()),
      recent_(ViewerKind::kMoving, start, seats_.size()) {
  for (const Seat& seat : seats_) report_.idle_viewers += seat.kind == ViewerKind::kIdle ? 1 : 0;
}

void Tally::Observe(const Seat& seat, const Observation& observation) {
  const std::lock_guard lock(mutex_);
  recent_.Add(seat, observation);
  if (observation.time < moving_.start) return;
  moving_.Add(seat, observation);
  slow_.Add(seat, observation);
}

void Tally::CountStream() {
  const std::lock_guard lock(mutex_);
  ++report_.streams;
}

void Tally::CountReconnects(uint64_t reconnects) {
  const std::lock_guard lock(mutex_);
  report_.reconnects += reconnects;
  interval_.reconnects += reconnects;
}

void Tally::CountError(const std::string& message) {
  const std::lock_guard lock(mutex_);
  ++report_.errors;
  ++interval_.errors;
  auto& messages = report_.error_messages;
  ++messages[messages.size() < kMaxMessages || messages.contains(message) ? message : "others"];
}

void Tally::CountInstance(const std::string& instance) {
  const std::lock_guard lock(mutex_);
  ++report_.viewers_per_instance[instance];
}

LoadFigures Tally::FiguresOf(const Window& window, SteadyTime end,
                             std::vector<double>* viewer_fps) const {
  std::vector<double> rates;
  double viewer_seconds = 0;
  uint64_t answers = 0;
  for (const Seat& seat : seats_) {
    // A seat's time runs from when it was due, whether or not the server let it in.
    const double seconds = Seconds(std::max(window.start, seat.joins), end);
    if (seat.kind != window.kind || seconds == 0) continue;
    viewer_seconds += seconds;
    answers += window.answers[seat.index];
    rates.push_back(static_cast<double>(window.answers[seat.index]) / seconds);
  }
  if (rates.empty()) return {};
  if (viewer_fps != nullptr) *viewer_fps = rates;
  return {.viewers = static_cast<uint32_t>(rates.size()),
          .frames = window.frames,
          .mean_viewer_fps = static_cast<double>(answers) / viewer_seconds,
          .slowest_viewer_fps = *std::min_element(rates.begin(), rates.end()),
          .latency_ms = window.latency.Summary(),
          .frame_latency_ms = window.frame_latency.Summary(),
          .bitrate = 8 * static_cast<double>(window.bytes) / viewer_seconds,
          .longest_gap_ms = window.longest_gap_ms,
          .reduced_frame_share = static_cast<double>(window.reduced_frames) /
                                 static_cast<double>(std::max<uint64_t>(window.frames, 1))};
}

LoadInterval Tally::EndInterval(SteadyTime end) {
  const std::lock_guard lock(mutex_);
  interval_.end_seconds = Seconds(start_, end);
  interval_.figures = FiguresOf(recent_, end);
  recent_ = Window(ViewerKind::kMoving, end, seats_.size());
  return report_.intervals.emplace_back(std::exchange(interval_, {}));
}

LoadReport Tally::Report(SteadyTime end) const {
  const std::lock_guard lock(mutex_);
  LoadReport report = report_;
  report.seconds = Seconds(moving_.start, end);
  report.figures = FiguresOf(moving_, end, &report.viewer_fps);
  report.slow_readers = FiguresOf(slow_, end);
  return report;
}

}  // namespace afar
