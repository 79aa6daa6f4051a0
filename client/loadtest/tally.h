#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "client/loadtest/load_report.h"
#include "client/steady_time.h"

namespace afar {

enum class ViewerKind { kMoving, kSlow, kIdle };

// The place of one viewer, or with churn of one after another.
struct Seat {
  size_t index = 0;
  ViewerKind kind = ViewerKind::kMoving;
  SteadyTime joins;
  double phase = 0;  // From 0 to 1: where on the orbit or path it starts.
};

// What a viewer has to tell, of one frame or of its wait for one.
struct Observation {
  SteadyTime time;
  uint64_t frame_bytes = 0;  // 0 if there was no frame.
  bool reduced = false;
  std::optional<double> frame_latency_ms;  // Set if it is the first frame of its view.
  std::vector<double> latencies_ms;
  double gap_ms = 0;
};

// Gathers a load test's figures in bounded memory. Any thread may call.
class Tally {
 public:
  // The totals count from `ramp_end`.
  Tally(std::vector<Seat> seats, SteadyTime start, SteadyTime ramp_end);

  void Observe(const Seat& seat, const Observation& observation);
  void CountStream();
  void CountReconnects(uint64_t reconnects);
  void CountError(const std::string& message);
  // For a viewer that is connected when the test ends.
  void CountInstance(const std::string& instance);

  LoadInterval EndInterval(SteadyTime end);
  LoadReport Report(SteadyTime end) const;

 private:
  // The sums behind one LoadFigures.
  struct Window {
    Window(ViewerKind of_kind, SteadyTime from, size_t seats)
        : kind(of_kind), start(from), answers(seats) {}

    void Add(const Seat& seat, const Observation& observation);

    ViewerKind kind;
    SteadyTime start;
    std::vector<uint64_t> answers;  // For each seat, the frames that showed a new view.
    uint64_t frames = 0;
    uint64_t reduced_frames = 0;
    uint64_t bytes = 0;
    LatencyHistogram latency;
    LatencyHistogram frame_latency;
    double longest_gap_ms = 0;
  };

  LoadFigures FiguresOf(const Window& window, SteadyTime end,
                        std::vector<double>* viewer_fps = nullptr) const;

  const std::vector<Seat> seats_;
  const SteadyTime start_;

  mutable std::mutex mutex_;  // Guards the rest.
  Window moving_;
  Window slow_;
  Window recent_;
  LoadInterval interval_;  // The counts of the one under way.
  LoadReport report_;      // The counts so far.
};

}  // namespace afar
