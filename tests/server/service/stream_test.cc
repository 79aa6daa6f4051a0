#include <future>
#include <set>

#include "common/view_options.h"
#include "server/encode/codec_names.h"
#include "tests/server/service/service_test.h"

namespace afar {
namespace {

using absl::StatusCode;
using testing::HasSubstr;

TEST_F(ServiceTest, VideoHasTheRightColorsAtOddSizesAndAcrossResizes) {
  Viewer viewer = Watch();
  for (const auto& [width, height] : {std::pair{333U, 217U}, {64U, 48U}, {47U, 130U}, {50U, 49U}}) {
    SCOPED_TRACE(width);
    const uint64_t number =
        viewer.stream.SendView(ViewWith({{"size", absl::StrCat(width, "x", height)}}));
    EXPECT_TRUE(viewer.Next().keyframe());
    EXPECT_FALSE(viewer.Converge(number).keyframe());
    ASSERT_EQ(viewer.picture.width, width);
    ASSERT_EQ(viewer.picture.height, height);
    for (int patch = 0; patch < 4; ++patch) {
      const bool right = patch % 2 == 1;
      const bool low = patch >= 2;
      ExpectColor(viewer.picture.At(width * (right ? 3 : 1) / 4, height * (low ? 3 : 1) / 4),
                  patch);
      ExpectColor(viewer.picture.At(right ? width - 1 : 0, low ? height - 1 : 0), patch);
    }
  }
}

TEST_F(ServiceTest, StreamsASinglePixel) {
  Viewer viewer = Watch();
  v1::View view = ViewOfPatch(1);
  ASSERT_OK(ApplyViewOption("size", "1x1", view));
  viewer.Show(view);
  ExpectColor(viewer.picture.At(0, 0), 1);
}

TEST_F(ServiceTest, RefinesAtRestAndThenCostsNothing) {
  Viewer viewer = Watch();
  viewer.stream.SendView(ViewWith({{"spp", "6"}}));
  for (uint32_t i = 1; i <= 6; ++i) {
    const v1::VideoFrame frame = viewer.Next();
    EXPECT_EQ(frame.frame_number(), i);
    EXPECT_EQ(frame.samples(), i);
    EXPECT_EQ(frame.converged(), i == 6);
    EXPECT_EQ(frame.stage_times().begin()->stage(), "visibility");
    EXPECT_EQ(frame.stage_times().rbegin()->stage(), "encode");
  }
  EXPECT_TRUE(viewer.IsSilent());
  EXPECT_EQ(Metric(kFrames), 6);
  EXPECT_EQ(Metric(R"(afar_stage_seconds_count{stage="encode"})"), 6);
  EXPECT_EQ(Metric("afar_view_latency_seconds_count"), 1);
}

TEST_F(ServiceTest, RefinesOnlyOnceViewsStopComing) {
  Viewer viewer = Watch();
  std::set<uint64_t> refined;
  uint64_t last = 0;
  for (int i = 0; i < 40; ++i) {
    last = viewer.stream.SendView(ViewOfPatch(i % 4));
    v1::VideoFrame frame;
    do {
      frame = viewer.Next();
      if (frame.samples() > 1) refined.insert(frame.view_number());
    } while (frame.view_number() != last);
    absl::SleepFor(absl::Milliseconds(15));
  }
  // The first view is no movement yet, and a busy machine makes pauses.
  EXPECT_LT(refined.size(), 30);
  EXPECT_EQ(viewer.Converge(last).samples(), 16);
}

TEST_F(ServiceTest, SendsOneKeyframeOnRequestEvenAtRest) {
  Viewer viewer = Watch();
  viewer.Show(ViewOfPatch(2));
  viewer.stream.RequestKeyframe();
  viewer.decoder = Must(VideoDecoder::Create());
  EXPECT_TRUE(viewer.Next().keyframe());
  ExpectColor(viewer.picture.At(9, 9), 2);
  EXPECT_TRUE(viewer.IsSilent());
}

TEST_F(ServiceTest, StalledViewerCostsNoFramesAndResumesAtTheNewestView) {
  Viewer viewer = Watch();
  const uint32_t window = viewer.stream.opened().max_unacknowledged_frames();
  viewer.stream.SendView(ViewOfPatch(0));
  for (uint32_t i = 0; i < window; ++i) {
    ASSERT_OK(viewer.decoder.Decode(Must(viewer.stream.ReceiveFrame(kPatience))));
  }
  for (int i = 0; i < 20; ++i) viewer.stream.SendView(ViewOfPatch(1));
  const uint64_t newest = viewer.stream.SendView(ViewOfPatch(3));
  EXPECT_TRUE(viewer.IsSilent());
  EXPECT_EQ(Metric(kFrames), window);

  Viewer other = Watch();
  other.Show(ViewOfPatch(2));
  ExpectColor(other.picture.At(9, 9), 2);

  viewer.stream.Acknowledge(window);
  EXPECT_EQ(viewer.Next().view_number(), newest);
  EXPECT_EQ(Metric("afar_views_skipped_total"), 20);
}

TEST_F(ServiceTest, AcknowledgingFramesYetToComeOpensNoWindow) {
  Viewer viewer = Watch();
  viewer.stream.Acknowledge(1000);
  viewer.stream.SendView(ViewWith());
  for (uint32_t i = 0; i < viewer.stream.opened().max_unacknowledged_frames(); ++i) {
    ASSERT_OK(viewer.stream.ReceiveFrame(kPatience));
  }
  EXPECT_TRUE(viewer.IsSilent());
}

TEST_F(ServiceTest, RecordingGivesEveryViewOneFrameInOrder) {
  Viewer viewer = Watch(v1::PACING_EVERY_VIEW);
  for (int i = 0; i < 40; ++i) viewer.stream.SendView(ViewOfPatch(i / 2 % 4));
  viewer.stream.SendView(ViewWith({{"spp", "5"}}));
  for (int i = 0; i < 40; ++i) {
    EXPECT_EQ(viewer.Next().view_number(), i + 1);
    ExpectColor(viewer.picture.At(30, 20), i / 2 % 4);
  }
  EXPECT_EQ(viewer.Next().samples(), 5);
  EXPECT_TRUE(viewer.IsSilent());
  EXPECT_OK(viewer.stream.Close());
}

TEST_F(ServiceTest, ClosedRecordingStillAnswersItsViews) {
  Viewer viewer = Watch(v1::PACING_EVERY_VIEW);
  for (int i = 0; i < 30; ++i) viewer.stream.SendView(ViewOfPatch(i % 4));
  EXPECT_OK(viewer.stream.Close(kPatience));
  EXPECT_EQ(Metric(kFrames), 30);
}

TEST_F(ServiceTest, ManyViewersEachSeeTheirOwnCamera) {
  std::vector<std::future<void>> viewers(12);
  for (int i = 0; i < 12; ++i) {
    viewers[i] = std::async(std::launch::async, [this, i] {
      Viewer viewer = Watch();
      for (const int patch : {i % 4, (i + 1) % 4}) {
        viewer.Show(ViewOfPatch(patch));
        ExpectColor(viewer.picture.At(30, 20), patch);
      }
      // Half leave politely, and half in the middle of a frame.
      viewer.stream.SendView(ViewWith());
      if (i % 2 == 0) {
        EXPECT_OK(viewer.stream.Close(kPatience));
      }
    });
  }
  for (std::future<void>& viewer : viewers) viewer.get();
  EXPECT_TRUE(Reaches("afar_viewers", 0));
  EXPECT_EQ(Metric("afar_picture_memory_bytes"), 0);
}

TEST_F(ServiceTest, BadViewsAreRefusedAndTheStreamGoesOn) {
  const std::tuple<v1::View, StatusCode, const char*> cases[] = {
      {ViewWith({{"eye", "nan,0,0"}}), StatusCode::kInvalidArgument, "eye"},
      {ViewWith({{"size", "0x48"}}), StatusCode::kInvalidArgument, "0x48"},
      {ViewWith({{"size", "900000x900000"}}), StatusCode::kInvalidArgument, "900000x900000"},
      {ViewWith({{"spp", "70000"}}), StatusCode::kInvalidArgument, "samples"},
      {ViewWith({{"param", "moon=1"}}), StatusCode::kInvalidArgument, "'moon'"},
      {ViewWith({{"mode", "voxel"}}), StatusCode::kFailedPrecondition, "voxel"},
  };
  Viewer viewer = Watch();
  for (const auto& [view, code, cause] : cases) {
    EXPECT_TRUE(FailsWith(StillOf(view), code, cause));
    viewer.stream.SendView(view);
    EXPECT_TRUE(
        FailsWith(viewer.stream.ReceiveFrame(kPatience), StatusCode::kInvalidArgument, cause));
  }
  viewer.Show(ViewOfPatch(0));
  ExpectColor(viewer.picture.At(9, 9), 0);
  EXPECT_EQ(Metric("afar_views_rejected_total"), 6);
  EXPECT_EQ(Metric(R"(afar_calls_total{code="INVALID_ARGUMENT",method="RenderStill"})"), 5);
}

TEST_F(ServiceTest, BadViewEndsARecording) {
  Viewer viewer = Watch(v1::PACING_EVERY_VIEW);
  viewer.stream.SendView(ViewWith({{"size", "8192x8192"}}));
  EXPECT_TRUE(FailsWith(viewer.stream.ReceiveFrame(kPatience), StatusCode::kInvalidArgument,
                        "view 1: the size is 8192x8192"));
  EXPECT_TRUE(viewer.stream.ended());
}

TEST_F(ServiceTest, RefusesBadOpenings) {
  const Client client = Connect();
  v1::OpenStream open;
  open.set_frames_per_second(1000);
  EXPECT_TRUE(FailsWith(client.OpenStream(open), StatusCode::kInvalidArgument, "frame rate"));
  open.set_bitrate(20);
  EXPECT_TRUE(FailsWith(client.OpenStream(open), StatusCode::kInvalidArgument, "bitrate"));
  open.add_codecs(static_cast<v1::Codec>(99));
  EXPECT_TRUE(FailsWith(client.OpenStream(open), StatusCode::kUnimplemented, "h264"));
  open.Clear();
  open.set_scene("absent");
  EXPECT_TRUE(FailsWith(client.OpenStream(open), StatusCode::kNotFound, "'absent'"));

  const auto connection = Must(Connection::Open(server->address(), {}));
  grpc::ClientContext context;
  const auto stream = connection->stub().Stream(&context);
  v1::StreamRequest view_first;
  view_first.mutable_view();
  stream->Write(view_first);
  EXPECT_EQ(stream->Finish().error_code(), grpc::FAILED_PRECONDITION);
}

TEST_F(UnstartedTest, NegotiatesEachCodec) {
  options.codecs.clear();
  Serve();
  const Client client = Connect();
  const v1::DescribeServerResponse about = Must(client.DescribeServer());
  ASSERT_EQ(about.codecs_size(), 5);
  for (const int number : about.codecs()) {
    const auto codec = static_cast<v1::Codec>(number);
    SCOPED_TRACE(CodecName(codec));
    v1::OpenStream open;
    for (const int wanted : {99, number, int{v1::CODEC_H264}}) {
      open.add_codecs(static_cast<v1::Codec>(wanted));
    }
    Viewer viewer(Must(client.OpenStream(open)));
    EXPECT_EQ(viewer.stream.opened().codec(), codec);
    for (const int patch : {0, 1}) {
      viewer.Show(ViewOfPatch(patch));
      ExpectColor(viewer.picture.At(30, 20), patch, /*tolerance=*/5);
    }
  }
}

TEST_F(UnstartedTest, CountsTheMemoryOfAViewsMethods) {
  options.limits = {.picture_bytes = 8 << 20};
  Serve();
  Viewer viewer = Watch();
  viewer.Show(ViewWith({}));
  const v1::View with_map =
      ViewWith({{"set", "hard_shadows.use=on"}, {"set", "hard_shadows.resolution=2048"}});
  EXPECT_TRUE(FailsWith(StillOf(with_map), StatusCode::kResourceExhausted, "too little memory"));
  viewer.stream.SendView(with_map);
  EXPECT_THAT(viewer.stream.ReceiveFrame(kPatience).status().ToString(), HasSubstr("memory"));
}

TEST_F(UnstartedTest, GlareKeepsAStreamGoingOnlyWhileItIsAnimated) {
  Serve();
  Viewer viewer = Watch();
  viewer.stream.SendView(ViewWith({{"spp", "2"}, {"set", "glare.enabled=true"}}));
  for (uint32_t count = 1; count <= 5; ++count) {
    const v1::VideoFrame frame = viewer.Next();
    EXPECT_EQ(frame.samples(), std::min(count, 2U));
    EXPECT_FALSE(frame.converged());
  }
  viewer.Show(
      ViewWith({{"spp", "2"}, {"set", "glare.enabled=true"}, {"set", "glare.animated=false"}}));
}

TEST_F(UnstartedTest, LimitsViewersAndTheirMemory) {
  options.limits = {.viewers = 2, .picture_bytes = 5 << 20};
  Serve();
  Viewer viewer = Watch();
  Viewer second = Watch();
  const absl::Status full = Connect().OpenStream({}).status();
  EXPECT_TRUE(FailsWith(full, StatusCode::kResourceExhausted, "limit of 2"));
  EXPECT_EQ(RetryHint(full), kRetryWhenBusyAfter);

  // Waiting would not help these.
  const v1::View too_large = ViewWith({{"size", "640x480"}});
  EXPECT_TRUE(FailsWith(StillOf(too_large), StatusCode::kResourceExhausted, "too little memory"));
  EXPECT_EQ(RetryHint(StillOf(too_large).status()), std::nullopt);
  viewer.stream.SendView(too_large);
  EXPECT_THAT(viewer.stream.ReceiveFrame(kPatience).status().ToString(), HasSubstr("memory"));

  // Only one of these fits.
  const v1::View large = ViewWith({{"size", "160x120"}});
  viewer.Show(large);
  EXPECT_EQ(RetryHint(StillOf(large).status()), kRetryWhenBusyAfter);
  second.stream.SendView(large);
  EXPECT_EQ(RetryHint(second.stream.ReceiveFrame(kPatience).status()), kRetryWhenBusyAfter);
  EXPECT_OK(Connect().OpenStream({}));
}

}  // namespace
}  // namespace afar
