// The controller on a simulated link, so that minutes take no time and every run is the same.

#include "server/service/rate_control.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace afar {
namespace {

constexpr uint64_t kPixels = uint64_t{1280} * 720;
constexpr uint64_t kDemand = 14'000'000;

// What happened over a stretch of time.
struct Stretch {
  int frames = 0;
  int size_changes = 0;
  double worst_delay = 0;
  double least_bitrate = kDemand;
  double bits = 0;
};

// A server that could make 30 frames a second, one bottleneck, and a client.
class Simulation {
 public:
  explicit Simulation(v1::Adaptation adaptation = v1::ADAPTATION_BITRATE_AND_SIZE, int seed = 1)
      : control({.adaptation = adaptation}), random_(seed) {
    control.SetDemand(kPixels, kDemand);
  }

  Stretch Run(double seconds) {
    Stretch stretch;
    for (const double end = now_ + seconds; now_ < end; now_ += 0.001) {
      for (; !arrivals_.empty() && arrivals_.front() <= now_; arrivals_.pop_front()) {
        const double delay = control.OnAcknowledged(++acknowledged_, now_).value();
        stretch.worst_delay = std::max(stretch.worst_delay, delay);
      }
      if (now_ >= next_frame_ && arrivals_.size() < (control.has_backlog() ? 2U : 4U))
        Send(stretch);
    }
    return stretch;
  }

  RateControl control;
  double capacity = 100e6;  // Bits per second.
  double round_trip = 0.02;
  double jitter = 0.005;
  double client_seconds = 0.003;  // For each frame.
  double frame_interval = 1.0 / 30;
  double client_free_at = 0;

 private:
  void Send(Stretch& stretch) {
    const auto bitrate = static_cast<double>(control.bitrate());
    double bits = bitrate / 30 * std::uniform_real_distribution(0.7, 1.2)(random_);
    if (std::exchange(scale_, control.scale()) != control.scale()) {
      ++stretch.size_changes;
      bits = bitrate / 5;  // A keyframe.
    }
    control.OnSent(++sent_, static_cast<uint64_t>(bits / 8), now_);
    link_free_at_ = std::max(link_free_at_, now_) + bits / capacity;
    const double arrival =
        link_free_at_ + round_trip + std::uniform_real_distribution(0.0, jitter)(random_);
    client_free_at = std::max(client_free_at, arrival) + client_seconds;
    arrivals_.push_back(client_free_at);
    next_frame_ = now_ + frame_interval;
    ++stretch.frames;
    stretch.bits += bits;
    stretch.least_bitrate = std::min(stretch.least_bitrate, bitrate);
  }

  std::mt19937 random_;
  double now_ = 0;
  double next_frame_ = 0;
  double link_free_at_ = 0;
  double scale_ = 1;
  uint64_t sent_ = 0;
  uint64_t acknowledged_ = 0;
  std::deque<double> arrivals_;
};

TEST(RateControlTest, LeavesAFastLinkAloneHoweverFarOrJittery) {
  for (const auto& [round_trip, jitter] : {std::pair{0.001, 0.0}, {0.3, 0.01}, {0.03, 0.07}}) {
    Simulation link;
    link.round_trip = round_trip;
    link.jitter = jitter;
    EXPECT_EQ(link.Run(120).least_bitrate, kDemand) << round_trip;
  }
}

TEST(RateControlTest, FollowsAnyCutWithoutOscillatingAndRecovers) {
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Simulation link(v1::ADAPTATION_BITRATE_AND_SIZE, seed);
    link.round_trip = std::uniform_real_distribution(0.001, 0.06)(random);
    link.capacity = 10e6;
    link.Run(std::uniform_real_distribution(10.0, 40.0)(random));

    link.capacity = 0.7e6 * std::pow(8, std::uniform_real_distribution(0.0, 1.0)(random));
    link.Run(4);
    const Stretch settled = link.Run(180);
    EXPECT_LT(settled.worst_delay, 0.4);
    EXPECT_LE(settled.size_changes, 1);
    EXPECT_GT(settled.frames, 180 * 25);  // Four frames under way cannot fill a long round trip.
    EXPECT_GT(settled.bits / 180, 0.7 * link.capacity);
    EXPECT_GT(settled.least_bitrate, 0.6 * link.capacity);

    link.capacity = 100e6;
    link.Run(20);
    EXPECT_EQ(link.control.bitrate(), kDemand);
    EXPECT_EQ(link.control.scale(), 1);
  }
}

TEST(RateControlTest, GivesUpBitrateBeforeSize) {
  Simulation link;
  link.Run(5);
  link.capacity = 0.5e6;
  while (link.control.bitrate() == kDemand) link.Run(0.001);
  EXPECT_EQ(link.control.scale(), 1);
  link.Run(10);
  EXPECT_EQ(link.control.scale(), 0.5);
}

TEST(RateControlTest, GivesUpOnlyWhatItMay) {
  for (const v1::Adaptation adaptation : {v1::ADAPTATION_BITRATE, v1::ADAPTATION_NONE}) {
    Simulation link(adaptation);
    link.capacity = 0.5e6;
    link.Run(30);
    EXPECT_EQ(link.control.scale(), 1);
    EXPECT_EQ(link.control.is_limited(), adaptation == v1::ADAPTATION_BITRATE);
  }
}

TEST(RateControlTest, DoesNotTakeAStallForASlowLink) {
  Simulation link;
  link.Run(5);
  link.client_free_at = 9;
  EXPECT_EQ(link.Run(20).least_bitrate, kDemand);
}

TEST(RateControlTest, DoesNotPunishAClientThatIsSlowWhateverItGets) {
  Simulation link;
  link.client_seconds = 0.1;
  link.Run(10);
  const Stretch settled = link.Run(120);
  EXPECT_EQ(settled.least_bitrate, kDemand);
  EXPECT_EQ(settled.size_changes, 0);
}

TEST(RateControlTest, SettlesWhenFramesComeSlowerOrFasterThanTheirNominalRate) {
  for (const double frames_per_second : {8, 15, 20, 25, 60}) {
    Simulation link;
    link.frame_interval = 1 / frames_per_second;
    link.capacity = 0.8e6;
    link.Run(20);
    const Stretch settled = link.Run(300);
    EXPECT_LT(settled.worst_delay, 0.8) << frames_per_second;
    EXPECT_LE(settled.size_changes, 2) << frames_per_second;
  }
}

}  // namespace
}  // namespace afar
