// Frames on their way to the window, from a scripted server, and their statistics.

#include <absl/strings/str_cat.h>

#include <atomic>

#include "client/client.h"
#include "client/window/picture_feed.h"
#include "tests/client/fake_server.h"
#include "tests/client/sample_video.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

class FeedTest : public testing::Test {
 protected:
  void Start(FakeServer::Script script) {
    server_.emplace(std::move(script));
    stream_.emplace(Must(Must(Client::Connect(server_->address())).OpenStream({})));
    feed_.emplace(*stream_, Must(VideoDecoder::Create()), [] {});
  }

  template <class Condition>
  PictureFeed::News NewsWith(const Condition& condition) {
    PictureFeed::News news;
    EXPECT_TRUE(Eventually([&] { return condition(news = feed_->Take()); }));
    return news;
  }

  static void SendRubbish(FakeStream& stream, bool keyframe) {
    v1::StreamResponse response;
    response.mutable_frame()->set_data("rubbish");
    response.mutable_frame()->set_keyframe(keyframe);
    stream.Write(response);
  }

  static bool AwaitKeyframeRequest(FakeStream& stream) {
    while (const std::optional<v1::StreamRequest> request = stream.Read()) {
      if (request->has_keyframe()) return true;
    }
    return false;
  }

  std::atomic<int> count_ = 0;
  std::optional<FakeServer> server_;
  std::optional<VideoStream> stream_;
  std::optional<PictureFeed> feed_;
};

TEST_F(FeedTest, AsksOnceForAKeyframeAfterBadFrames) {
  Start([this](FakeStream& stream) {
    stream.Open();
    for (int i = 0; i < 3; ++i) SendRubbish(stream, false);
    if (AwaitKeyframeRequest(stream)) stream.SendFrame(1);
    while (const auto request = stream.Read()) {
      if (request->has_view()) break;
      count_ += request->has_keyframe() ? 1 : 0;
    }
    return absl::NotFoundError("the scene is gone");
  });
  const auto news = NewsWith([](const auto& latest) { return latest.picture.has_value(); });
  EXPECT_NEAR(news.picture.value().At(20, 20)[0], kOrange[0], 3);
  EXPECT_EQ(news.frames.size(), 1);
  stream_->SendView({});
  EXPECT_EQ(NewsWith([](const auto& latest) { return !latest.end.ok(); }).end.message(),
            "the scene is gone");
  EXPECT_EQ(count_, 0);
}

TEST_F(FeedTest, GivesUpOnAStreamWhoseKeyframesNeverDecode) {
  Start([](FakeStream& stream) {
    stream.Open();
    do {
      SendRubbish(stream, true);
    } while (AwaitKeyframeRequest(stream));
    return absl::OkStatus();
  });
  EXPECT_TRUE(FailsWith(NewsWith([](const auto& news) { return !news.end.ok(); }).end,
                        absl::StatusCode::kDataLoss, "the video cannot be decoded"));
}

TEST_F(FeedTest, ARejectionStandsUntilALaterViewGetsAFrame) {
  Start([](FakeStream& stream) {
    stream.Open();
    v1::StreamResponse response;
    response.mutable_rejected()->set_view_number(2);
    response.mutable_rejected()->set_message("fov: too wide");
    stream.Write(response);
    stream.SendFrame(1);
    if (stream.ReadView()) stream.SendFrame(3);
    return stream.ReadToEnd();
  });
  const auto has_picture = [](const auto& news) { return news.picture.has_value(); };
  EXPECT_EQ(NewsWith(has_picture).rejection, "fov: too wide");
  stream_->SendView({});
  EXPECT_EQ(NewsWith(has_picture).rejection, "");
}

FrameRecord FrameAt(double received, uint64_t view_number, bool converged = false) {
  FrameRecord record = {.bytes = 12'500, .received = received, .decoded = received + 0.002};
  record.frame.set_view_number(view_number);
  record.frame.set_converged(converged);
  record.frame.set_server_milliseconds(20);
  v1::StageTime& stage = *record.frame.add_stage_times();
  stage.set_stage("encode");
  stage.set_milliseconds(15);
  return record;
}

std::vector<std::string> Lines(const FrameStatistics& statistics) {
  std::vector<std::string> lines;
  for (const PanelRow& row : statistics.Rows({}))
    lines.push_back(absl::StrCat(row.label, " ", row.text));
  return lines;
}

TEST(FrameStatisticsTest, SplitsTheLatencyAndLeavesRestsOutOfTheRates) {
  FrameStatistics statistics;
  statistics.Add(FrameAt(9.3, 0, true));
  for (uint64_t view = 1; view <= 6; ++view) {
    const double now = 10 + 0.05 * static_cast<double>(view);
    statistics.ViewSent(2 * view - 1, now - 0.5);  // It is skipped.
    statistics.ViewSent(2 * view, now - 0.03);
    statistics.Add(FrameAt(now, 2 * view));
  }
  statistics.Add(FrameAt(10.35, 12));  // It refines, and answers nothing.
  EXPECT_THAT(Lines(statistics),
              testing::IsSupersetOf({"Frames 20.0 a second", "Bitrate 2.00 Mbit/s",
                                     "Latency 32.0 ms", "waiting 5.0 ms", "encode 15.0 ms",
                                     "network 10.0 ms", "decode 2.0 ms"}));
  statistics.Add(FrameAt(12.35, 12));  // A slow frame is no rest.
  EXPECT_THAT(Lines(statistics), testing::Contains("Frames 0.5 a second"));
}

}  // namespace
}  // namespace afar
