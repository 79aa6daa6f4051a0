#pragma once

#include <algorithm>
#include <cstdint>

namespace afar {

// The range of VP9's and AV1's quantisers, as their libraries count them.
inline constexpr int kCoarsestQuantizer = 63;

struct VideoSettings {
  uint32_t width = 0;  // Even, as is the height.
  uint32_t height = 0;
  uint32_t frames_per_second = 30;
  // In bits per second. It is a ceiling: easy pictures take less.
  uint64_t bitrate = 0;
  // A recording has a keyframe every two seconds, for seeking. A live stream has them on request.
  bool recording = false;
  // For an encoder that overshoots: no frame is quantised more finely than this.
  int quantizer_floor = 0;

  // What a frame may take on average, in bytes.
  double ShareBytes() const { return static_cast<double>(bitrate) / 8 / frames_per_second; }

  // What one frame may take, in bytes. This bounds the delay that it adds on a full link.
  double BurstBytes() const {
    return std::max(ShareBytes(), static_cast<double>(bitrate) / 8 * (recording ? 0.5 : 0.2));
  }
};

}  // namespace afar
