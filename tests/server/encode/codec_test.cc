// What holds for the streams of every codec.

#include <filesystem>
#include <random>
#include <thread>

extern "C" {
#include <libavutil/frame.h>
}

#include "renderer/device/cpu_device.h"
#include "server/encode/codec_names.h"
#include "server/encode/stream_encoder.h"
#include "tests/server/encode/test_video.h"
#include "tests/support/status_matchers.h"
#include "tests/support/strict_device.h"

namespace afar {
namespace {

constexpr uint64_t kAmple = 50'000'000;

// Rates are tested on a ninth of 1280x720, at a ninth of 10 and 0.8 Mbit/s.
constexpr uint32_t kWidth = 426;
constexpr uint32_t kHeight = 240;
constexpr uint64_t kFast = 10'000'000 / 9;
constexpr uint64_t kSlow = 800'000 / 9;

TestPicture Flat(uint32_t width, uint32_t height, Color color) {
  return {width, height, [color](uint32_t /*x*/, uint32_t /*y*/) { return color; }};
}

class CodecTest : public testing::TestWithParam<v1::Codec> {
 protected:
  static bool IsJpeg() { return GetParam() == v1::CODEC_JPEG; }

  EncodedFrame Encode(const TestPicture& picture, uint64_t bitrate,
                      const VideoEncoder::Wishes& wishes = {}) {
    return Must(encoder_.Encode(picture.On(*device_), bitrate, wishes));
  }

  struct Rates {
    double mean = 0;     // As a share of the bitrate.
    double longest = 0;  // The largest frame, in seconds of the bitrate.
    int keyframes = 0;
  };

  // Encodes and decodes the next frames of a moving picture.
  Rates Run(decltype(Noise)* make, int frames, uint64_t bitrate, VideoEncoder::Wishes wishes = {}) {
    Rates rates;
    for (int i = 0; i < frames; ++i) {
      const EncodedFrame frame = Encode(make(kWidth, kHeight, next_++), bitrate, wishes);
      decoder_.Decode(frame);
      const double seconds = 8.0 * frame.data.size() / bitrate;
      rates.mean += seconds * 30 / frames;
      rates.longest = std::max(rates.longest, seconds);
      rates.keyframes += frame.keyframe ? 1 : 0;
    }
    return rates;
  }

  std::unique_ptr<Device> device_ = MakeCpuDevice();
  StreamEncoder encoder_{{.codec = GetParam()}, {}};
  TestDecoder decoder_{GetParam()};
  uint32_t next_ = 0;
};

INSTANTIATE_TEST_SUITE_P(All, CodecTest, testing::ValuesIn(kAllCodecs),
                         [](const auto& info) { return CodecName(info.param); });

TEST_P(CodecTest, ColoursSurviveAndAreTagged) {
  for (int corner = 0; corner < 8; ++corner) {
    const TestPicture picture = Flat(
        64, 64, {corner & 1 ? 255.0 : 0.0, corner & 2 ? 255.0 : 0.0, corner & 4 ? 255.0 : 0.0});
    encoder_.Release();
    EXPECT_LT(decoder_.Error(Encode(picture, kAmple, {.sharp = true}), picture), 2) << corner;
  }
  const EncodedFrame encoded = Encode(Noise(64, 64, 0), kAmple);
  const AVFrame& frame = decoder_.Decode(encoded);
  EXPECT_EQ(frame.format, IsJpeg() ? AV_PIX_FMT_YUVJ420P : AV_PIX_FMT_YUV420P);
  EXPECT_EQ(frame.color_range, IsJpeg() ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG);
  EXPECT_EQ(frame.colorspace, IsJpeg() ? AVCOL_SPC_BT470BG : AVCOL_SPC_BT709);
  if (IsJpeg()) {
    EXPECT_EQ(encoded.data.substr(6, 4), "JFIF");
  } else if (GetParam() != v1::CODEC_VP9) {  // It has one tag for all three.
    EXPECT_EQ(frame.color_primaries, AVCOL_PRI_BT709);
    EXPECT_EQ(frame.color_trc, AVCOL_TRC_BT709);
  }
}

TEST_P(CodecTest, TakesAnyEvenSizeInSilence) {
  std::vector<std::pair<uint32_t, uint32_t>> sizes = {
      {2, 2}, {2, 130}, {130, 2}, {8192, 2}, {2, 8192}};
  std::mt19937 random(7);
  for (int i = 0; i < 8; ++i) sizes.emplace_back(2 + 2 * (random() % 70), 2 + 2 * (random() % 70));
  testing::internal::CaptureStderr();
  for (const auto& [width, height] : sizes) {
    for (uint32_t i = 0; i < 3; ++i) {
      const TestPicture picture = Panning(width, height, i);
      const EncodedFrame frame = Encode(picture, kAmple, {.sharp = i != 1});
      EXPECT_EQ(frame.keyframe, i == 0 || IsJpeg());
      EXPECT_LT(decoder_.Error(frame, picture), 8) << width << "x" << height << " " << i;
    }
    const AVFrame& frame = decoder_.Decode(Encode(Noise(width, height, 0), kAmple));
    const uint32_t least = FindEncoder(GetParam(), EncoderKind::kSoftware)->least_side;
    EXPECT_EQ(frame.width, std::max(width, least));
    EXPECT_EQ(frame.height, std::max(height, least));
  }
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

TEST_P(CodecTest, TakesTheExtremesOfBothRates) {
  for (const uint32_t rate : {1, 240}) {
    encoder_ = StreamEncoder({.codec = GetParam()}, {.frames_per_second = rate});
    for (const uint64_t bitrate : {10'000, 1'000'000'000, 1, 1'000'000'000}) {
      const TestPicture picture = Panning(96, 64, next_++);
      EXPECT_LT(decoder_.Error(Encode(picture, bitrate), picture), 70);
    }
    EXPECT_FALSE(encoder_.Encode(Noise(96, 64, 0).On(*device_), 0, {}).ok());
  }
}

TEST_P(CodecTest, ANewDecoderCanJoinAtAnyKeyframe) {
  for (uint32_t i = 0; i < 12; ++i) {
    if (i == 9) encoder_.Release();
    const bool asked = i == 3 || i == 4;
    const TestPicture picture = Panning(96, 64, i);
    const EncodedFrame frame = Encode(picture, kAmple, {.keyframe = asked});
    EXPECT_EQ(frame.keyframe, asked || i == 0 || i == 9 || IsJpeg()) << i;
    if (frame.keyframe) decoder_ = TestDecoder(GetParam());
    EXPECT_LT(decoder_.Error(frame, picture), 8) << i;
  }
}

TEST_P(CodecTest, OnlyRecordingsHaveKeyframesUnasked) {
  for (const bool recording : {false, true}) {
    encoder_ = StreamEncoder({.codec = GetParam()}, {.recording = recording});
    for (uint32_t i = 0; i < 130; ++i) {
      // With a change of scene now and then.
      EXPECT_EQ(Encode(Panning(64, 64, i + i / 25 * 100), kAmple).keyframe,
                IsJpeg() || (recording ? i % 60 == 0 : i == 0))
          << i;
    }
  }
}

TEST_P(CodecTest, SharpFrameIsCloseToThePicture) {
  for (uint32_t i = 0; i < 5; ++i) decoder_.Decode(Encode(Noise(96, 64, i), kAmple));
  const TestPicture picture = Noise(96, 64, 5);
  const double moving = decoder_.Error(Encode(picture, kAmple), picture);
  const EncodedFrame frame = Encode(picture, kAmple, {.sharp = true});
  const double sharp = decoder_.Error(frame, picture);
  EXPECT_EQ(frame.keyframe, IsJpeg());
  EXPECT_LT(sharp, 4);
  // AV1's moving frames are as fine already.
  EXPECT_LE(sharp, GetParam() == v1::CODEC_AV1 ? 1.01 * moving : 0.6 * moving);
}

TEST_P(CodecTest, FollowsACutAtOnceAndRisesAgain) {
  // JPEG's coarsest frames are larger than a thirtieth of the slow rate.
  const uint64_t scale = IsJpeg() ? 9 : 1;
  for (auto* make : {Panning, Noise}) {
    encoder_.Release();
    for (const uint64_t bitrate : {kFast * scale / (IsJpeg() ? 3 : 1), kSlow * scale}) {
      const Rates rates = Run(make, 30, bitrate);
      // A new stream starts with a full buffer to spend.
      EXPECT_LE(rates.mean, bitrate == kSlow * scale ? 1 : 1.1) << bitrate;
      EXPECT_LE(rates.longest, 0.25) << bitrate;
    }
    EXPECT_LE(Run(make, 1, kSlow * scale, {.keyframe = true}).longest, 0.25);
    EXPECT_LE(Run(make, 10, kSlow * scale).longest, 0.25);
    EXPECT_LE(Run(make, 1, kSlow * scale, {.sharp = true}).longest, 0.25);
    EXPECT_GT(Run(make, 15, 4 * kSlow * scale).mean, 0.3);
  }
}

TEST_P(CodecTest, ASuddenHardPictureStaysWithinItsBurst) {
  for (const uint64_t bitrate : {3 * kSlow, kFast}) {
    for (auto* make : {Panning, Noise}) {
      for (int i = 0; i < 8; ++i) decoder_.Decode(Encode(Flat(kWidth, kHeight, {}), bitrate));
      EXPECT_LE(Run(make, 4, bitrate).longest, 0.25) << bitrate;
    }
  }
}

TEST_P(CodecTest, RecoversItsQualityAfterAHardPicture) {
  Run(Noise, 12, kFast);
  const TestPicture picture = Panning(kWidth, kHeight, 0);
  double error = 0;
  for (int i = 0; i < 50; ++i) {
    error = decoder_.Error(Encode(picture, kFast, {.sharp = i == 49}), picture);
  }
  EXPECT_LT(error, 6);
}

TEST_P(CodecTest, OnlyLargeChangesOfRateCostAKeyframe) {
  const bool rigid = GetParam() != v1::CODEC_H264;
  const std::pair<uint64_t, bool> steps[] = {{1000, true}, {900, false}, {1400, false},
                                             {810, false}, {700, rigid}, {1000, false},
                                             {1100, rigid}};
  for (const auto& [rate, keyframe] : steps) {
    const EncodedFrame frame = Encode(Panning(96, 64, next_++), 1000 * rate);
    decoder_.Decode(frame);
    EXPECT_EQ(frame.keyframe, keyframe || IsJpeg()) << rate;
  }
}

TEST_P(CodecTest, RecordingKeepsToItsBitrate) {
  encoder_ = StreamEncoder({.codec = GetParam()}, {.recording = true});
  const Rates rates = Run(Panning, 60, kFast);
  // Two seconds, and a buffer of half a second.
  EXPECT_LE(rates.mean, 1.25);
  EXPECT_GE(rates.mean, 0.7);
}

TEST_P(CodecTest, SoftwareFetchesPicturesFromDeviceMemory) {
  const std::string expected = Encode(Panning(96, 64, 0), kAmple).data;
  encoder_.Release();
  device_ = MakeStrictDevice();
  EXPECT_EQ(Encode(Panning(96, 64, 0), kAmple).data, expected);
}

TEST_P(CodecTest, SoftwareStandsInForHardwareThatRefuses) {
  for (const EncoderKind kind : {EncoderKind::kNvenc, EncoderKind::kVaapi}) {
    // With no device it cannot open, on any machine.
    const EncoderDevice hardware = {.codec = GetParam(), .kind = kind};
    std::vector<std::string> reasons;
    encoder_ = StreamEncoder(
        hardware, {.on_fallback = [&](const std::string& why) { reasons.push_back(why); }});
    const TestPicture picture = Panning(96, 64, 0);
    for (const uint64_t bitrate : {kAmple, kAmple, kAmple / 4}) {
      EXPECT_LT(decoder_.Error(Encode(picture, bitrate), picture), 8);
    }
    EXPECT_THAT(reasons, testing::ElementsAre(testing::StartsWith(EncoderName(hardware))));
    // A fresh start gives the hardware another chance.
    encoder_.Release();
    EXPECT_TRUE(Encode(picture, kAmple).keyframe);
    EXPECT_TRUE(Encode(Panning(64, 64, 0), kAmple).keyframe);
    EXPECT_EQ(reasons.size(), 3);
  }
}

TEST_P(CodecTest, HasFewThreadsAndReleasesThem) {
  const auto threads = [] {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
  };
  // A sanitizer starts a thread of its own along with the first.
  std::thread([] {}).join();
  const auto before = threads();
  Encode(Panning(kWidth, kHeight, 0), kAmple);
  EXPECT_LE(threads(), before + 5);
  encoder_.Release();
  // A joined thread stays listed for a moment.
  for (int i = 0; i < 1000 && threads() > before; ++i) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  EXPECT_LE(threads(), before);
}

}  // namespace
}  // namespace afar
