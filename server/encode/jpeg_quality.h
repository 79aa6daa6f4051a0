#pragma once

#include <cstddef>

#include "server/encode/video_settings.h"

namespace afar {

// Steers JPEG's quantiser scale, from 2 (fine) to 31, by the size of the last try. Frames do not
// depend on each other, so one that comes out too large can be encoded again.
class JpegQuality {
 public:
  // Begins a frame.
  void Aim(const VideoSettings& settings, bool sharp);

  int scale() const { return scale_; }

  // Whether a try of this size will do. If not, scale() has risen for the next.
  bool Accept(size_t bytes);

 private:
  int Predict() const;

  int scale_ = 0;
  int finest_ = 0;
  double limit_bytes_ = 0;
  double last_bytes_ = 0;  // At `scale_`; 0 before the first try.
};

}  // namespace afar
