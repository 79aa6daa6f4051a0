#include "server/encode/encoder_set.h"

#include "renderer/device/cpu_device.h"
#include "server/encode/codec_names.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

v1::OpenStream Asking(const std::vector<int>& codecs) {
  v1::OpenStream open;
  for (const int codec : codecs) open.add_codecs(static_cast<v1::Codec>(codec));
  return open;
}

TEST(CodecNamesTest, ParseTheirOwnNamesOnly) {
  for (const v1::Codec codec : kAllCodecs) EXPECT_EQ(Must(ParseCodecName(CodecName(codec))), codec);
  EXPECT_TRUE(FailsWith(ParseCodecName(CodecName(v1::CODEC_UNSPECIFIED)),
                        absl::StatusCode::kInvalidArgument, "h264, hevc, vp9, av1, jpeg"));
}

TEST(EncoderSetTest, OffersAllFiveInSoftware) {
  const EncoderSet set = Must(EncoderSet::Try({.device = MakeCpuDevice()}));
  EXPECT_THAT(set.codecs(), testing::ElementsAreArray(kAllCodecs));
  EXPECT_THAT(set.warnings(), testing::IsEmpty());
  EXPECT_FALSE(set.fell_back());
  EXPECT_STREQ(set.main_encoder(), "libx264");
  EXPECT_EQ(Must(set.Negotiate({})).codec, v1::CODEC_H264);
}

TEST(EncoderSetTest, TakesTheClientsFirstThatItHas) {
  const EncoderSet set =
      Must(EncoderSet::Try({.device = MakeCpuDevice()}, {v1::CODEC_JPEG, v1::CODEC_VP9}));
  EXPECT_THAT(set.codecs(), ElementsAre(v1::CODEC_VP9, v1::CODEC_JPEG));
  EXPECT_STREQ(set.main_encoder(), "libvpx-vp9");
  EXPECT_STREQ(
      EncoderName(Must(set.Negotiate(Asking({99, v1::CODEC_AV1, v1::CODEC_JPEG, v1::CODEC_VP9})))),
      "mjpeg");
  for (const v1::OpenStream& open : {Asking({}), Asking({0, v1::CODEC_HEVC})}) {
    EXPECT_TRUE(FailsWith(set.Negotiate(open), absl::StatusCode::kUnimplemented, "only vp9, jpeg"));
  }
}

TEST(EncoderSetTest, FailsIfNothingWorks) {
  EXPECT_TRUE(FailsWith(EncoderSet::Try({.device = MakeCpuDevice()}, {v1::CODEC_UNSPECIFIED}),
                        absl::StatusCode::kUnavailable, "no video encoder works"));
}

// Holds with a GPU and without.
TEST(EncoderSetTest, WarnsOfAFallToSoftware) {
  const EncoderSet set = Must(EncoderSet::Try(
      {.kind = BackendKind::kEgl, .device = MakeCpuDevice()}, {v1::CODEC_H264, v1::CODEC_JPEG}));
  const bool software = Must(set.Negotiate({})).kind == EncoderKind::kSoftware;
  EXPECT_EQ(set.fell_back(), software);
  EXPECT_EQ(set.warnings().size(), software ? 1 : 0);
  EXPECT_THAT(set.warnings(),
              testing::Each(testing::AllOf(HasSubstr("h264 is encoded in software: h264_nvenc: "),
                                           HasSubstr("; h264_vaapi: "))));
}

}  // namespace
}  // namespace afar
