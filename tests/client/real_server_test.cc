// afar-client against the real server.

#include "client/loadtest/run_load.h"
#include "common/view_options.h"
#include "tests/server/support/test_server.h"
#include "tests/support/process.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

class RealServerTest : public testing::TestWithParam<v1::Codec>, public TestServer {};

INSTANTIATE_TEST_SUITE_P(, RealServerTest,
                         testing::Values(v1::CODEC_H264, v1::CODEC_HEVC, v1::CODEC_VP9,
                                         v1::CODEC_AV1, v1::CODEC_JPEG),
                         [](const auto& test) { return v1::Codec_Name(test.param); });

TEST_P(RealServerTest, RecordsAndCarriesALoad) {
  options.codecs = {GetParam()};
  Serve();
  const std::string path = folder.Write("path.json", R"([{"fov": 40}, {"fov": 50}, {"fov": 60}])");
  const Outcome recorded = RunProcess(
      {AFAR_CLIENT_PROGRAM, "record", "--server", server->address(), "--path", path, "--codec",
       ShortName(v1::Codec_descriptor(), GetParam()), "--size=97x65", "-o", folder / "a.mp4"});
  ASSERT_EQ(recorded.exit_code, 0) << recorded.err;
  const Outcome probe =
      RunProcess({"ffprobe", "-v", "error", "-count_frames", "-of", "csv=p=0", "-show_entries",
                  "stream=width,height,nb_read_frames", folder / "a.mp4"});
  EXPECT_EQ(probe.out + probe.err, "98,66,3\n");

  LoadOptions load = {
      .address = server->address(), .codec = GetParam(), .fps = 10, .viewers = 2, .seconds = 2};
  ASSERT_OK(ApplyViewOption("size", "97x65", load.view));
  const LoadReport report = Must(RunLoadTest(load));
  EXPECT_THAT(report.error_messages, testing::IsEmpty());
  EXPECT_GT(report.figures.slowest_viewer_fps, 0);
  EXPECT_THAT(report.viewers_per_instance,
              testing::ElementsAre(testing::Pair(Must(Connect().DescribeServer()).instance(), 2)));
}

}  // namespace
}  // namespace afar
