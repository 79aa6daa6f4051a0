#pragma once

#include <cstdint>
#include <deque>
#include <limits>
#include <optional>

#include "afar/v1/stream.pb.h"

namespace afar {

// Fits a live stream to its link, from the times at which frames are acknowledged.
//
// Frames that come back later than the quickest did have waited in a queue. When several in a row
// have, the link was busy throughout, so their bytes measure it, and the bitrate is set just under
// that. It is never merely halved, so it does not hunt. After a pause it creeps up again, and each
// attempt that fails doubles the pause. The size follows the bitrate, later and with a wide margin.
//
// Times are in seconds on any one clock. Not thread-safe.
class RateControl {
 public:
  struct Options {
    v1::Adaptation adaptation = v1::ADAPTATION_BITRATE_AND_SIZE;
    double frames_per_second = 30;
    // With fewer bits for each pixel of a frame, a smaller picture looks better.
    double least_bits_per_pixel = 0.04;
  };

  explicit RateControl(const Options& options) : options_(options) {}

  // The view's pixels at full size, and the bits per second that it would take on a perfect link.
  void SetDemand(uint64_t pixels, uint64_t bitrate);

  void OnSent(uint64_t frame_number, uint64_t bytes, double now);

  // For that frame and all before it. Returns how long it was under way, unless that is no news.
  std::optional<double> OnAcknowledged(uint64_t frame_number, double now);

  uint64_t bitrate() const;
  double scale() const;  // Of the picture's sides.
  bool is_limited() const { return limit_ < demand_; }

  // Whether frames are so late that more would only wait behind them.
  bool has_backlog() const { return has_backlog_; }

 private:
  static constexpr double kUnlimited = std::numeric_limits<double>::infinity();

  struct Sent {
    uint64_t number;
    double bits;
    double time;
  };

  // Late frames in a row. The first only starts the clock.
  struct Run {
    double started = 0;
    double frames = 0;
    double bits = 0;
    double busy_seconds = 0;
  };

  struct Cut {
    double limit_before;
    double frame_bits;
    double frame_seconds;
  };

  double BaseDelay(double delay, double bits, double now);
  void Reduce(const Run& run, double now);
  void Raise(double now);
  void FitSize(double now);
  double BitsPerPixel(int level) const;

  const Options options_;
  double pixels_ = 1;
  double demand_ = 0;
  double limit_ = kUnlimited;

  std::deque<Sent> under_way_;
  double last_acknowledged_ = 0;
  // The least delay of this period and of the last, so that a longer route is soon learnt.
  double least_delay_ = kUnlimited;
  double earlier_least_delay_ = kUnlimited;
  double period_ends_ = 0;
  double usual_queue_ = 0;  // Smoothed, in seconds.
  std::optional<Run> run_;
  bool has_backlog_ = false;

  std::optional<Cut> last_cut_;
  double cut_time_ = -kUnlimited;
  double capacity_ = kUnlimited;  // As last measured, in bits per second.
  double client_seconds_ = 0;     // What the client takes for a frame, however small.
  double raise_pause_ = 0;
  double next_raise_ = 0;

  int level_ = 0;  // Of the sizes; 0 is full.
  std::optional<double> starved_since_;
  double resized_ = -kUnlimited;
  double grown_ = -kUnlimited;
  double growth_pause_ = 0;
};

}  // namespace afar
