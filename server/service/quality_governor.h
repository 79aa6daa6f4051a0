#pragma once

#include "renderer/frame/pass.h"

namespace afar {

// Chooses the quality of a live stream's moving frames: the best that keeps up with its frame rate.
// It starts at the fastest. Not thread-safe.
class QualityGovernor {
 public:
  explicit QualityGovernor(double frames_per_second) : budget_seconds_(1 / frames_per_second) {}

  Quality quality() const { return quality_; }

  // For each frame that was drawn at quality(). The time includes its wait behind other viewers',
  // so that a busy server gives all of them less.
  void Observe(double seconds);

 private:
  const double budget_seconds_;
  Quality quality_ = Quality::kFast;
  int quick_frames_ = 0;  // These two count frames in a row.
  int late_frames_ = 0;
  int patience_ = 16;  // Quick frames before a step up.
};

}  // namespace afar
