#include "server/encode/jpeg_quality.h"

#include <algorithm>
#include <cmath>

namespace afar {
namespace {

constexpr int kSharpScale = 2;
constexpr int kMovingScale = 5;
constexpr int kCoarsestScale = 31;

// Aiming below the limit makes second tries rare.
constexpr double kTargetShare = 0.92;

}  // namespace

void JpegQuality::Aim(const VideoSettings& settings, bool sharp) {
  finest_ = sharp || settings.recording ? kSharpScale : kMovingScale;
  limit_bytes_ = sharp && !settings.recording ? settings.BurstBytes() : settings.ShareBytes();
  scale_ = Predict();
}

bool JpegQuality::Accept(size_t bytes) {
  last_bytes_ = static_cast<double>(bytes);
  if (last_bytes_ <= limit_bytes_ || scale_ == kCoarsestScale) return true;
  scale_ = Predict();
  return false;
}

// Size goes as the scale to a power between -1 and -2/3. Either way, this errs towards coarse.
int JpegQuality::Predict() const {
  const double excess = last_bytes_ / (kTargetShare * limit_bytes_);
  const double scale = std::ceil(scale_ * std::pow(excess, excess > 1 ? 1.5 : 1));
  return static_cast<int>(std::clamp<double>(scale, finest_, kCoarsestScale));
}

}  // namespace afar
