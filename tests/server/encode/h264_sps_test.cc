// H.264's headers against FFmpeg's parser of them.

#include "server/encode/h264_sps.h"

#include <map>
#include <sstream>

#include "renderer/device/cpu_device.h"
#include "tests/server/encode/test_video.h"
#include "tests/support/files.h"
#include "tests/support/process.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// The fields of the stream's first SPS, as FFmpeg parses them.
std::map<std::string, int64_t> SpsFields(const std::string& stream) {
  const TemporaryFolder folder;
  const Outcome traced =
      RunProcess({"ffmpeg", "-hide_banner", "-i", folder.Write("in.h264", stream), "-c", "copy",
                  "-bsf:v", "trace_headers", "-f", "null", "-"});
  EXPECT_EQ(traced.exit_code, 0) << traced.err;
  const size_t start = traced.err.find("Sequence Parameter Set");
  std::istringstream lines(traced.err.substr(start, traced.err.find("rbsp_stop", start) - start));
  std::map<std::string, int64_t> fields;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line.substr(line.find(']') + 1));
    std::string position, name, bits, equals;
    int64_t value = 0;
    if (words >> position >> name >> bits >> equals >> value) fields[name] = value;
  }
  return fields;
}

TEST(SpsTest, EncoderStatesThatThereIsNoDelay) {
  const std::unique_ptr<Device> device = MakeCpuDevice();
  VideoEncoder encoder =
      Must(VideoEncoder::Open({}, {.width = 96, .height = 64, .bitrate = 1'000'000}));
  const auto sps = SpsFields(Must(encoder.Encode(Noise(96, 64, 1).On(*device), {})).data);
  EXPECT_EQ(sps.at("max_num_reorder_frames"), 0);
  EXPECT_EQ(sps.at("max_dec_frame_buffering"), 1);
}

// x264 leaves the restriction out of a stream of keyframes alone, as NVENC does out of any.
TEST(SpsTest, ChangesTheReorderLimitsAndNothingElse) {
  for (const char* options :
       {"keyint=1", "keyint=1:nal-hrd=vbr:vbv-maxrate=900:vbv-bufsize=900:sar=13/7:overscan=show",
        "bframes=3:ref=4:cqm=jvt", "bframes=2:interlaced=1:chromaloc=2:colormatrix=bt709"}) {
    SCOPED_TRACE(options);
    const Outcome made =
        RunProcess({"ffmpeg", "-v", "error", "-f", "lavfi", "-i", "testsrc=50x36", "-frames:v", "1",
                    "-c:v", "libx264", "-x264-params", options, "-f", "h264", "-"});
    auto expected = SpsFields(made.out);
    const bool restricted = !std::string(options).starts_with("keyint=1");
    ASSERT_EQ(expected.at("bitstream_restriction_flag"), restricted);
    if (!restricted) {
      expected["bitstream_restriction_flag"] = expected["motion_vectors_over_pic_boundaries_flag"] =
          1;
      expected["max_bytes_per_pic_denom"] = expected["max_bits_per_mb_denom"] = 0;
      expected["log2_max_mv_length_horizontal"] = expected["log2_max_mv_length_vertical"] = 15;
    }
    expected["max_num_reorder_frames"] = 0;
    expected["max_dec_frame_buffering"] = expected.at("max_num_ref_frames");
    const std::string rewritten = Must(WithoutReorderDelay(made.out));
    EXPECT_EQ(SpsFields(rewritten), expected);
    EXPECT_EQ(Must(WithoutReorderDelay(rewritten)), rewritten);
    for (size_t cut = 0; cut < 16; ++cut) {
      EXPECT_FALSE(WithoutReorderDelay(made.out.substr(0, cut)).ok());
    }
  }
}

}  // namespace
}  // namespace afar
