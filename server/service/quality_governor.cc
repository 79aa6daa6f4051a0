#include "server/service/quality_governor.h"

#include <algorithm>

namespace afar {
namespace {

// The next quality takes up to twice as long, and the encoder needs its share of the cores.
constexpr double kQuickShare = 1.0 / 3;
constexpr int kLateFrames = 3;
constexpr int kMaxPatience = 1024;

}  // namespace

void QualityGovernor::Observe(double seconds) {
  const bool can_rise = quality_ != Quality::kBest && seconds < kQuickShare * budget_seconds_;
  const bool must_fall = quality_ != Quality::kFast && seconds > budget_seconds_;
  quick_frames_ = can_rise ? quick_frames_ + 1 : 0;
  late_frames_ = must_fall ? late_frames_ + 1 : 0;
  if (quick_frames_ == patience_) {
    quality_ = quality_ == Quality::kFast ? Quality::kBalanced : Quality::kBest;
    quick_frames_ = 0;
  } else if (late_frames_ == kLateFrames) {
    quality_ = quality_ == Quality::kBest ? Quality::kBalanced : Quality::kFast;
    late_frames_ = 0;
    // A step that failed is tried ever more seldom, so that the picture does not go to and fro.
    patience_ = std::min(2 * patience_, kMaxPatience);
  }
}

}  // namespace afar
