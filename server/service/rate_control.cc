#include "server/service/rate_control.h"

#include <algorithm>

namespace afar {
namespace {

// Time spent in queues, in seconds. Between the first two, the bitrate stays as it is.
constexpr double kCalm = 0.03;
constexpr double kLate = 0.08;
constexpr double kBacklog = 0.2;

constexpr double kLeastRunSeconds = 0.2;  // A shorter run is a hiccup, or the end of a stall.
constexpr double kDelayPeriodSeconds = 15;
constexpr double kUsedShare = 0.8;  // Of the link. The rest drains the queue.
constexpr double kLeastBitrate = 50'000;

constexpr double kFirstPauseSeconds = 2;
constexpr double kLongestRaisePauseSeconds = 8;
constexpr double kRaiseIntervalSeconds = 0.4;
constexpr double kCarefulRaise = 1.1;
constexpr double kBoldRaise = 1.4;  // Once the link has clearly become faster.
constexpr double kClearlyDifferent = 1.3;
// A server that makes fewer frames than it might can pass the measured rate with no queue forming,
// but not by this much.
constexpr double kClearlyFaster = 2;
constexpr double kSmoothing = 0.25;  // The newest frame's weight.

constexpr double kScales[] = {1, 0.75, 0.5, 0.375, 0.25};
constexpr int kSmallestLevel = 4;
constexpr double kShrinkAfterSeconds = 0.5;
constexpr double kGrowthMargin = 1.75;
constexpr double kGrowthTrialSeconds = 15;
constexpr double kLongestGrowthPauseSeconds = 64;

}  // namespace

void RateControl::SetDemand(uint64_t pixels, uint64_t bitrate) {
  pixels_ = static_cast<double>(pixels);
  demand_ = static_cast<double>(bitrate);
}

uint64_t RateControl::bitrate() const { return static_cast<uint64_t>(std::min(limit_, demand_)); }

double RateControl::scale() const { return kScales[level_]; }

void RateControl::OnSent(uint64_t frame_number, uint64_t bytes, double now) {
  under_way_.push_back({frame_number, 8 * static_cast<double>(bytes), now});
}

double RateControl::BaseDelay(double delay, double bits, double now) {
  // Larger frames take longer on a slow link, which is no sign of a longer route.
  const double base = std::min({least_delay_, earlier_least_delay_, delay});
  const double sample = std::max(base, delay - bits / capacity_);
  if (now >= period_ends_) {
    earlier_least_delay_ = least_delay_;
    least_delay_ = kUnlimited;
    period_ends_ = now + kDelayPeriodSeconds;
  }
  least_delay_ = std::min(least_delay_, sample);
  return std::min(least_delay_, earlier_least_delay_);
}

std::optional<double> RateControl::OnAcknowledged(uint64_t frame_number, double now) {
  if (under_way_.empty() || under_way_.front().number > frame_number) return std::nullopt;
  const double first_sent = under_way_.front().time;
  Run arrived;
  double delay = 0;
  for (; !under_way_.empty() && under_way_.front().number <= frame_number; under_way_.pop_front()) {
    arrived.frames += 1;
    arrived.bits += under_way_.front().bits;
    delay = now - under_way_.front().time;
  }
  const double base = BaseDelay(delay, arrived.bits / arrived.frames, now);
  const double queued = delay - base;
  arrived.busy_seconds = now - std::max(last_acknowledged_, first_sent + base);
  last_acknowledged_ = now;
  has_backlog_ = queued > kBacklog;
  if (options_.adaptation == v1::ADAPTATION_NONE) return delay;

  if (delay < client_seconds_ / 2) client_seconds_ = 0;
  // Frames from before a cut say nothing about it.
  if (queued <= kLate || first_sent < cut_time_) {
    run_.reset();
  } else if (!run_) {
    run_ = Run{.started = now};
  } else {
    run_->frames += arrived.frames;
    run_->bits += arrived.bits;
    run_->busy_seconds += arrived.busy_seconds;
    if (now - run_->started >= kLeastRunSeconds && (run_->frames >= 2 || has_backlog_)) {
      Reduce(*run_, now);
      run_.reset();
    }
  }
  usual_queue_ += kSmoothing * (queued - usual_queue_);
  if (std::max(queued, usual_queue_) < kCalm) Raise(now);
  if (options_.adaptation != v1::ADAPTATION_BITRATE) FitSize(now);
  return delay;
}

void RateControl::Reduce(const Run& run, double now) {
  const Cut cut = {limit_, run.bits / run.frames, run.busy_seconds / run.frames};
  // A link that carries the full frame rate is not too slow: views only come faster than that.
  if (cut.frame_seconds <= std::max(1 / options_.frames_per_second, client_seconds_)) return;
  // If far smaller frames take just as long, it is the client that is slow, and cuts do not help.
  if (last_cut_ && cut.frame_bits < last_cut_->frame_bits / 2 &&
      cut.frame_seconds > last_cut_->frame_seconds / kClearlyDifferent &&
      cut.frame_seconds < last_cut_->frame_seconds * kClearlyDifferent) {
    client_seconds_ = cut.frame_seconds * kClearlyDifferent;
    limit_ = last_cut_->limit_before;
    last_cut_.reset();
    return;
  }
  const double capacity = run.bits / run.busy_seconds;
  const bool is_same_link =
      capacity < capacity_ * kClearlyDifferent && capacity_ < capacity * kClearlyDifferent;
  raise_pause_ =
      is_same_link ? std::min(2 * raise_pause_, kLongestRaisePauseSeconds) : kFirstPauseSeconds;
  next_raise_ = now + raise_pause_;
  capacity_ = capacity;
  limit_ = std::max(std::min(limit_, kUsedShare * capacity), kLeastBitrate);
  last_cut_ = cut;
  cut_time_ = now;
}

void RateControl::Raise(double now) {
  if (limit_ == kUnlimited || now < next_raise_) return;
  last_cut_.reset();
  limit_ *= limit_ < capacity_ * kClearlyFaster ? kCarefulRaise : kBoldRaise;
  if (limit_ >= demand_) limit_ = kUnlimited;
  next_raise_ = now + kRaiseIntervalSeconds;
}

double RateControl::BitsPerPixel(int level) const {
  if (!is_limited()) return kUnlimited;
  const bool is_attempt = limit_ < capacity_ * kClearlyFaster;
  const double bitrate = is_attempt ? std::min(limit_, capacity_) : limit_;
  return bitrate / options_.frames_per_second / (pixels_ * kScales[level] * kScales[level]);
}

void RateControl::FitSize(double now) {
  const double least = options_.least_bits_per_pixel;
  if (level_ < kSmallestLevel && BitsPerPixel(level_) < least) {
    if (!starved_since_) starved_since_ = now;
    if (now - *starved_since_ < kShrinkAfterSeconds) return;
    while (level_ < kSmallestLevel && BitsPerPixel(level_) < least) ++level_;
    growth_pause_ = now - grown_ < kGrowthTrialSeconds
                        ? std::min(4 * growth_pause_, kLongestGrowthPauseSeconds)
                        : kFirstPauseSeconds;
    resized_ = now;
  } else if (level_ > 0 && now - resized_ >= growth_pause_ &&
             BitsPerPixel(level_ - 1) >= least * kGrowthMargin) {
    while (level_ > 0 && BitsPerPixel(level_ - 1) >= least * kGrowthMargin) --level_;
    resized_ = grown_ = now;
  }
  starved_since_.reset();
}

}  // namespace afar
