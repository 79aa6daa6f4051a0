// The decoder and the MP4 writer, on video from the ffmpeg program.

#include "client/mp4_writer.h"
#include "client/video_decoder.h"
#include "tests/client/sample_video.h"
#include "tests/support/files.h"
#include "tests/support/process.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using absl::StatusCode;

class CodecTest : public testing::TestWithParam<v1::Codec> {};

INSTANTIATE_TEST_SUITE_P(, CodecTest,
                         testing::Values(v1::CODEC_H264, v1::CODEC_HEVC, v1::CODEC_VP9,
                                         v1::CODEC_AV1, v1::CODEC_JPEG),
                         [](const auto& test) { return v1::Codec_Name(test.param); });

TEST_P(CodecTest, GivesEachFrameItsColoursAndItsStatedSize) {
  VideoDecoder decoder = Must(VideoDecoder::Create(GetParam()));
  for (const int width : {96, 64}) {
    std::vector<v1::VideoFrame> video = OrangeVideo(GetParam(), width, 64, 4);
    for (v1::VideoFrame& frame : video) {
      frame.mutable_size()->set_width(width - 1);
      frame.mutable_size()->set_height(31);
    }
    ASSERT_OK(decoder.Skip(video.front()));
    for (size_t i = 1; i < video.size(); ++i) {
      const RgbPicture picture = Must(decoder.Decode(video[i]));
      ASSERT_EQ(picture.bytes.size(), (width - 1) * 31 * 3);
      for (int c = 0; c < 3; ++c) EXPECT_NEAR(picture.At(width - 2, 30)[c], kOrange[c], 4);
    }
  }
}

TEST_P(CodecTest, ReportsDamageAndResumesAtAKeyframe) {
  VideoDecoder decoder = Must(VideoDecoder::Create(GetParam()));
  const v1::VideoFrame good = OrangeVideo(GetParam(), 64, 64, 1).front();
  std::vector<v1::VideoFrame> bad(4, good);
  bad[0].set_keyframe(false);
  bad[1].clear_data();
  bad[2].set_data("not video");
  bad[3].mutable_size()->set_width(65);
  for (const v1::VideoFrame& frame : bad) {
    EXPECT_EQ(decoder.Skip(frame).code(), StatusCode::kDataLoss);
    EXPECT_OK(decoder.Decode(good));
  }
}

TEST_P(CodecTest, WritesAnMp4ThatFfprobeReads) {
  const TemporaryFolder folder;
  Mp4Writer writer = Must(Mp4Writer::Create(folder / "a:b.mp4", 24, GetParam()));
  for (const v1::VideoFrame& frame : OrangeVideo(GetParam(), 96, 64, 12)) {
    ASSERT_OK(writer.Append(frame));
  }
  ASSERT_OK(writer.Finish());
  const Outcome probe =
      RunProcess({"ffprobe", "-v", "error", "-count_frames", "-of", "csv=p=0", "-show_entries",
                  "stream=width,height,duration,nb_read_frames", folder / "a:b.mp4"});
  EXPECT_EQ(probe.out, "96,64,0.500000,12\n");
  EXPECT_EQ(probe.err, "");
}

TEST(VideoDecoderTest, RefusesAnUnknownCodec) {
  EXPECT_EQ(VideoDecoder::Create(v1::CODEC_UNSPECIFIED).status().code(),
            StatusCode::kUnimplemented);
}

TEST(Mp4WriterTest, LeavesNothingUnlessFinished) {
  const TemporaryFolder folder;
  {
    Mp4Writer writer = Must(Mp4Writer::Create(folder / "a.mp4", 30));
    v1::VideoFrame frame = OrangeVideo(v1::CODEC_H264, 48, 32, 1).front();
    ASSERT_OK(writer.Append(frame));
    frame.mutable_size()->set_width(20);
    EXPECT_TRUE(FailsWith(writer.Append(frame), StatusCode::kInvalidArgument, "same size"));
  }
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

}  // namespace
}  // namespace afar
