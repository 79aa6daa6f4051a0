#pragma once

#include <absl/status/statusor.h>

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "afar/v1/service.pb.h"

namespace afar {

// 8-bit sRGB, top row first, with no padding.
struct RgbPicture {
  uint32_t width = 0;
  uint32_t height = 0;
  std::vector<uint8_t> bytes;

  std::array<uint8_t, 3> At(uint32_t x, uint32_t y) const {
    const uint8_t* pixel = &bytes[3 * (size_t{y} * width + x)];
    return {pixel[0], pixel[1], pixel[2]};
  }
};

// Turns one stream's frames into pictures, one out for each one in. For one thread at a time.
class VideoDecoder {
 public:
  static absl::StatusOr<VideoDecoder> Create(v1::Codec codec = v1::CODEC_H264);

  VideoDecoder(VideoDecoder&&) noexcept;
  VideoDecoder& operator=(VideoDecoder&&) noexcept;
  ~VideoDecoder();

  // Takes the frames in order, starting at a keyframe. The picture has the frame's stated size,
  // which may change at any keyframe. After DATA_LOSS, decoding resumes at the next keyframe.
  absl::StatusOr<RgbPicture> Decode(const v1::VideoFrame& frame);

  // The same work and the same checks, but for the conversion to RGB: for a frame that is not
  // shown.
  absl::Status Skip(const v1::VideoFrame& frame);

 private:
  struct State;

  explicit VideoDecoder(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace afar
