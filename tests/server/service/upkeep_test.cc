#include "tests/server/service/service_test.h"
#include "tests/support/relay.h"

namespace afar {
namespace {

using std::chrono::milliseconds;

TEST(StreamTimesTest, FreeADeadViewerWithinTenSeconds) {
  const StreamTimes times;
  EXPECT_LT(times.dead + times.tick, std::chrono::seconds(10));
}

TEST_F(UnstartedTest, HeartbeatsKeepAnIdleViewerAndFreeADeadOne) {
  options.times.heartbeat = milliseconds(50);
  options.times.dead = milliseconds(2000);
  client_options.silence_timeout = absl::Seconds(2);
  Serve();
  Viewer idle = Watch();
  idle.Show(ViewWith());
  Relay relay(server->address());
  Viewer dead(Must(Must(Client::Connect(relay.address(), client_options)).OpenStream({})));
  dead.Show(ViewWith());
  EXPECT_EQ(Metric("afar_viewers"), 2);

  relay.Freeze();
  EXPECT_TRUE(Reaches("afar_viewers", 1));
  EXPECT_EQ(Metric("afar_viewers_timed_out_total"), 1);
  idle.Show(ViewOfPatch(1));
  ExpectColor(idle.picture.At(9, 9), 1);
}

TEST_F(UnstartedTest, FreesAClientThatNeverReads) {
  options.times.dead = milliseconds(1500);
  Serve();
  const auto connection = RawConnection();
  grpc::ClientContext context;
  const auto stream = connection->stub().Stream(&context);
  v1::StreamRequest request;
  request.mutable_open();
  ASSERT_TRUE(stream->Write(request));
  // Each rejection quotes the name, until the server's writes stick.
  (*request.mutable_view()->mutable_view()->mutable_parameters())[std::string(60, 'x')] = 1;
  for (int i = 0; i < 20'000 && Metric("afar_viewers_timed_out_total") == 0; i += 500) {
    for (int j = 0; j < 500; ++j) stream->Write(request, grpc::WriteOptions());
  }
  EXPECT_TRUE(Reaches("afar_viewers", 0));
  EXPECT_EQ(Metric("afar_viewers_timed_out_total"), 1);
  context.TryCancel();
  EXPECT_FALSE(stream->Finish().ok());
}

TEST_F(UnstartedTest, IdleViewerHoldsNoBuffersAndWakesWithAKeyframe) {
  options.times.idle = milliseconds(200);
  Serve();
  Viewer viewer = Watch();
  viewer.Show(ViewWith({{"spp", "1"}}));
  EXPECT_TRUE(Reaches("afar_viewers_idle", 1));
  EXPECT_EQ(Metric("afar_picture_memory_bytes"), 0);
  EXPECT_TRUE(viewer.IsSilent());

  v1::View view = ViewOfPatch(2);
  view.mutable_settings()->mutable_refine()->set_samples(1);
  const uint64_t number = viewer.stream.SendView(view);
  EXPECT_TRUE(viewer.Next().keyframe());
  ExpectColor(viewer.picture.At(9, 9), 2);

  EXPECT_TRUE(Reaches("afar_viewers_idle", 1));
  viewer.stream.RequestKeyframe();
  viewer.decoder = Must(VideoDecoder::Create());
  EXPECT_EQ(viewer.Next().view_number(), number);
  ExpectColor(viewer.picture.At(9, 9), 2);
}

TEST_F(UnstartedTest, StalledViewerGivesUpItsBuffersAndIsStillOwedItsView) {
  options.times.idle = milliseconds(100);
  Serve();
  Viewer viewer = Watch();
  const uint32_t window = viewer.stream.opened().max_unacknowledged_frames();
  const uint64_t number = viewer.stream.SendView(ViewOfPatch(1));
  EXPECT_TRUE(Reaches(kFrames, window));
  EXPECT_TRUE(Reaches("afar_viewers_idle", 1));
  EXPECT_EQ(Metric(kFrames), window);
  viewer.Converge(number);
  ExpectColor(viewer.picture.At(9, 9), 1);
}

TEST_F(UnstartedTest, SlowLinkLowersTheBitrateThenTheSizeAndBothRecover) {
  options.codecs = {v1::CODEC_JPEG};  // Its frames are large even where little changes.
  options.times.rest = milliseconds(100);
  Serve();
  Relay relay(server->address());
  v1::OpenStream open;
  open.add_codecs(v1::CODEC_JPEG);
  open.set_bitrate(500'000);
  Viewer viewer(Must(Must(Client::Connect(relay.address(), client_options)).OpenStream(open)));
  v1::VideoFrame frame;
  uint64_t views = 0;
  const auto move = [&] {
    const std::string eye = absl::StrCat("0,0,", 5 + views % 2);
    views = viewer.stream.SendView(ViewWith({{"size", "160x120"}, {"eye", eye}}));
    frame = viewer.Next();
    EXPECT_EQ(frame.view_size().width(), 160);
  };
  move();
  EXPECT_EQ(frame.bitrate(), 500'000);

  relay.SetRate(40'000);
  ASSERT_TRUE(Eventually([&] { return move(), frame.bitrate() < 100'000; }));
  EXPECT_EQ(Metric("afar_viewers_link_limited"), 1);
  ASSERT_TRUE(Eventually([&] { return move(), frame.size().width() < 160; }));
  EXPECT_TRUE(frame.keyframe());
  EXPECT_EQ(viewer.picture.width, frame.size().width());
  ExpectColor(viewer.picture.At(4, 4), 0, /*tolerance=*/40);

  relay.SetRate(0);
  // At rest it comes whole, whatever the bitrate.
  do {
    frame = viewer.Converge(views);
  } while (frame.size().width() < 160);
  ASSERT_TRUE(Eventually(
      [&] { return move(), frame.bitrate() == 500'000 && frame.size().width() == 160; }));
}

}  // namespace
}  // namespace afar
