#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "common/ffmpeg.h"
#include "renderer/post/nv12_picture.h"
#include "server/encode/video_encoder.h"

// Pictures to encode, and FFmpeg's decoders to judge the result.

namespace afar {

using Color = std::array<double, 3>;  // RGB, from 0 to 255.

struct TestPicture {
  uint32_t width = 0;
  uint32_t height = 0;
  std::function<Color(uint32_t x, uint32_t y)> color;

  // By BT.709's definition, with rubbish beyond the end of each row.
  Nv12Picture On(Device& device) const;
};

// Grey noise, new at each seed, which is as hard as a picture gets.
TestPicture Noise(uint32_t width, uint32_t height, uint32_t seed);

// Coloured detail at every scale that pans from frame to frame, under a little noise.
TestPicture Panning(uint32_t width, uint32_t height, uint32_t frame);

// Throws unless each frame gives a picture at once.
class TestDecoder {
 public:
  explicit TestDecoder(v1::Codec codec);

  const AVFrame& Decode(const EncodedFrame& encoded);

  // Decodes, and compares the top left with `expected`: root mean square, in 8-bit steps. The
  // colours are read as the stream's tags say.
  double Error(const EncodedFrame& encoded, const TestPicture& expected);

 private:
  AvCodecContextPtr context_;
  AvFramePtr frame_;
};

}  // namespace afar
