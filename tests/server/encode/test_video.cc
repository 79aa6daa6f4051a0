#include "tests/server/encode/test_video.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

extern "C" {
#include <libavcodec/avcodec.h>
}

#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// From -1 to 1.
double Random(uint32_t x, uint32_t y, uint32_t seed) {
  uint32_t hash = x * 0x9e3779b1U ^ y * 0x85ebca77U ^ seed * 0xc2b2ae3dU;
  hash = (hash ^ hash >> 16) * 0x7feb352dU;
  hash = (hash ^ hash >> 15) * 0x846ca68bU;
  return (hash >> 16) / 32768.0 - 1;
}

AVCodecID IdOf(v1::Codec codec) {
  constexpr AVCodecID kIds[] = {AV_CODEC_ID_NONE, AV_CODEC_ID_H264, AV_CODEC_ID_HEVC,
                                AV_CODEC_ID_VP9,  AV_CODEC_ID_AV1,  AV_CODEC_ID_MJPEG};
  return kIds[codec];
}

Color ColorAt(const AVFrame& frame, int x, int y) {
  const bool full = frame.color_range == AVCOL_RANGE_JPEG;
  const bool bt709 = frame.colorspace == AVCOL_SPC_BT709;
  const double red_share = bt709 ? 0.2126 : 0.299;
  const double blue_share = bt709 ? 0.0722 : 0.114;
  const auto chroma = [&](int plane) {
    const int code = frame.data[plane][y / 2 * frame.linesize[plane] + x / 2];
    return (code - 128) * (full ? 1 : 255.0 / 224);
  };
  const double stored = frame.data[0][y * frame.linesize[0] + x];
  const double luma = full ? stored : (stored - 16) * 255 / 219;
  const double red = luma + 2 * (1 - red_share) * chroma(2);
  const double blue = luma + 2 * (1 - blue_share) * chroma(1);
  return {red, (luma - red_share * red - blue_share * blue) / (1 - red_share - blue_share), blue};
}

}  // namespace

Nv12Picture TestPicture::On(Device& device) const {
  Nv12Picture picture = {width, height, (width + 64) / 64 * 64, &device};
  std::vector<uint32_t> words(picture.bytes() / 4, 0xf00ff00f);
  auto* luma = reinterpret_cast<uint8_t*>(words.data());
  uint8_t* chroma = luma + size_t{picture.stride} * height;
  const auto byte = [](double value) { return static_cast<uint8_t>(std::lround(value)); };
  for (uint32_t y = 0; y < height; ++y) {
    for (uint32_t x = 0; x < width; ++x) {
      const auto [red, green, blue] = color(x, y);
      const double grey = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
      luma[y * picture.stride + x] = byte(16 + grey * 219 / 255);
      if (x % 2 != 0 || y % 2 != 0) continue;
      chroma[y / 2 * picture.stride + x] = byte(128 + (blue - grey) / 1.8556 * 224 / 255);
      chroma[y / 2 * picture.stride + x + 1] = byte(128 + (red - grey) / 1.5748 * 224 / 255);
    }
  }
  picture.words = Must(DeviceArray<uint32_t>::Copy(device, SpanOf(words)));
  return picture;
}

TestPicture Noise(uint32_t width, uint32_t height, uint32_t seed) {
  return {width, height, [seed](uint32_t x, uint32_t y) {
            const double grey = 128 + 36 * Random(x, y, seed);
            return Color{grey, grey, grey};
          }};
}

TestPicture Panning(uint32_t width, uint32_t height, uint32_t frame) {
  return {width, height, [frame](uint32_t x, uint32_t y) {
            const uint32_t u = x + 6 * frame;
            const uint32_t v = y + 2 * frame;
            const double grey = 128 + 30 * Random(u / 46, v / 46, 1) +
                                18 * Random(u / 11, v / 11, 2) + 12 * Random(u / 3, v / 3, 3) +
                                8 * Random(x, y, 5 + frame);
            const double tint = 30 * Random(u / 70, v / 70, 4);
            return Color{grey + tint, grey, grey - tint};
          }};
}

TestDecoder::TestDecoder(v1::Codec codec) : frame_(av_frame_alloc()) {
  const AVCodec* decoder = avcodec_find_decoder(IdOf(codec));
  context_.reset(avcodec_alloc_context3(decoder));
  context_->thread_count = 1;
  context_->err_recognition = AV_EF_EXPLODE;
  Must(FfmpegStatus(avcodec_open2(context_.get(), decoder, nullptr), "start the decoder"));
}

const AVFrame& TestDecoder::Decode(const EncodedFrame& encoded) {
  const AvPacketPtr packet(av_packet_alloc());
  Must(FfmpegStatus(av_new_packet(packet.get(), static_cast<int>(encoded.data.size())), "copy"));
  std::copy(encoded.data.begin(), encoded.data.end(), packet->data);
  Must(FfmpegStatus(avcodec_send_packet(context_.get(), packet.get()), "decode"));
  Must(FfmpegStatus(avcodec_receive_frame(context_.get(), frame_.get()), "get the picture"));
  return *frame_;
}

double TestDecoder::Error(const EncodedFrame& encoded, const TestPicture& expected) {
  const AVFrame& frame = Decode(encoded);
  const int width = static_cast<int>(expected.width);
  const int height = static_cast<int>(expected.height);
  if (frame.width < width || frame.height < height) throw std::runtime_error("it is too small");
  double sum = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const Color got = ColorAt(frame, x, y);
      const Color wanted = expected.color(x, y);
      for (int c = 0; c < 3; ++c) sum += (got[c] - wanted[c]) * (got[c] - wanted[c]);
    }
  }
  return std::sqrt(sum / (3.0 * width * height));
}

}  // namespace afar
