#include "server/service/quality_governor.h"

#include <gtest/gtest.h>

#include <array>

namespace afar {
namespace {

struct Outcome {
  int late_frames = 0;
  int changes = 0;
};

// A device that takes these many milliseconds at each quality.
Outcome Drive(QualityGovernor& governor, const std::array<double, 3>& milliseconds, int frames) {
  Outcome outcome;
  for (int i = 0; i < frames; ++i) {
    const Quality before = governor.quality();
    const double time = milliseconds.at(static_cast<size_t>(before));
    governor.Observe(time / 1000);
    outcome.late_frames += time > 1000.0 / 30 ? 1 : 0;
    outcome.changes += governor.quality() != before ? 1 : 0;
  }
  return outcome;
}

TEST(QualityGovernor, ChoosesWhatTheDeviceAffords) {
  const auto settled = [](const std::array<double, 3>& milliseconds) {
    QualityGovernor governor(30);
    Drive(governor, milliseconds, 100);
    return governor.quality();
  };
  EXPECT_EQ(settled({2, 3, 5}), Quality::kBest);
  EXPECT_EQ(settled({10, 18, 40}), Quality::kBalanced);
  EXPECT_EQ(settled({25, 45, 90}), Quality::kFast);
}

TEST(QualityGovernor, GivesWayWhenTheServerGetsBusyAndComesBack) {
  QualityGovernor governor(30);
  Drive(governor, {2, 3, 5}, 100);
  EXPECT_EQ(Drive(governor, {30, 45, 80}, 100).late_frames, 6);
  EXPECT_EQ(governor.quality(), Quality::kFast);
  Drive(governor, {2, 3, 5}, 200);
  EXPECT_EQ(governor.quality(), Quality::kBest);
}

TEST(QualityGovernor, IgnoresALateFrameNowAndThen) {
  QualityGovernor governor(30);
  Drive(governor, {2, 3, 5}, 100);
  for (int i = 0; i < 20; ++i) {
    EXPECT_EQ(Drive(governor, {99, 99, 99}, 2).changes + Drive(governor, {2, 3, 5}, 1).changes, 0);
  }
}

TEST(QualityGovernor, SeldomRetriesAStepThatFails) {
  QualityGovernor governor(30);
  EXPECT_LE(Drive(governor, {5, 50, 100}, 10'000).late_frames, 50);
}

}  // namespace
}  // namespace afar
