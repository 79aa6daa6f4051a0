#include <future>
#include <random>

#include "server/service/shared_renders.h"
#include "tests/server/service/service_test.h"

namespace afar {
namespace {

constexpr char kDrawn[] = R"(afar_stage_seconds_count{stage="visibility"})";

TEST_F(ServiceTest, ViewersWithEqualViewsShareOneRender) {
  std::vector<Viewer> viewers;
  viewers.reserve(5);
  for (int i = 0; i < 5; ++i) viewers.push_back(Watch());
  std::vector<std::future<void>> watching;
  watching.reserve(viewers.size());
  for (Viewer& viewer : viewers) {
    watching.push_back(std::async(std::launch::async, [&viewer] {
      EXPECT_EQ(viewer.Show(ViewOfPatch(1)).samples(), 16);
      ExpectColor(viewer.picture.At(30, 20), 1);
    }));
  }
  for (std::future<void>& viewer : watching) viewer.get();
  EXPECT_EQ(Metric(kDrawn), 16);
  EXPECT_EQ(Metric(kFrames), 5 * 16);
  // Whoever drew the last picture may have sent it several times.
  EXPECT_GE(Metric("afar_frames_shared_total"), 3 * 16);
}

TEST_F(ServiceTest, ALateViewerGetsTheConvergedPictureAndMayThenGoItsOwnWay) {
  Viewer first = Watch();
  first.Show(ViewOfPatch(0));
  Viewer late = Watch();
  late.stream.SendView(ViewOfPatch(0));
  const v1::VideoFrame frame = late.Next();
  EXPECT_TRUE(frame.shared() && frame.keyframe());
  EXPECT_EQ(frame.samples(), 16);
  EXPECT_EQ(late.Converge(1).frame_number(), 16);
  ExpectColor(late.picture.At(30, 20), 0);

  EXPECT_FALSE(late.Show(ViewOfPatch(2)).shared());
  ExpectColor(late.picture.At(30, 20), 2);
  first.stream.RequestKeyframe();
  EXPECT_TRUE(first.Next().converged());
  ExpectColor(first.picture.At(30, 20), 0);
  first.Show(ViewOfPatch(3));
  ExpectColor(first.picture.At(30, 20), 3);
  EXPECT_EQ(Metric(kDrawn), 3 * 16);
}

TEST_F(ServiceTest, AStalledViewerHoldsUpNobodyWhoSharesItsView) {
  Viewer stalled = Watch();
  stalled.stream.SendView(ViewOfPatch(1));
  ASSERT_TRUE(Reaches(kFrames, stalled.stream.opened().max_unacknowledged_frames()));
  Viewer other = Watch();
  other.Show(ViewOfPatch(1));
  EXPECT_EQ(Metric(kDrawn), 16);
}

TEST_F(ServiceTest, AViewerWhoLagsFirstTakesTheViewThatAnotherHasDrawn) {
  Viewer leader = Watch();
  leader.Show(ViewOfPatch(1));
  Viewer lagging = Watch();
  const uint32_t window = lagging.stream.opened().max_unacknowledged_frames();
  lagging.stream.SendView(ViewOfPatch(0));
  for (uint32_t i = 0; i < window; ++i) {
    ASSERT_OK(lagging.decoder.Decode(Must(lagging.stream.ReceiveFrame(kPatience))));
  }
  for (const int patch : {2, 1, 2, 3}) lagging.stream.SendView(ViewOfPatch(patch));
  lagging.stream.Acknowledge(window);
  const v1::VideoFrame frame = lagging.Next();
  EXPECT_EQ(frame.view_number(), 3);
  EXPECT_TRUE(frame.shared());
  EXPECT_EQ(lagging.Next().view_number(), 5);
  EXPECT_EQ(Metric("afar_views_skipped_total"), 2);
}

TEST_F(ServiceTest, RecordingsAndOtherSizesShareNothing) {
  Viewer live = Watch();
  live.Show(ViewWith());
  Viewer recording = Watch(v1::PACING_EVERY_VIEW);
  recording.stream.SendView(ViewWith());
  EXPECT_EQ(recording.Next().samples(), 1);
  Watch().Show(ViewWith({{"size", "40x30"}}));
  EXPECT_EQ(Metric("afar_frames_shared_total"), 0);
}

TEST_F(ServiceTest, ViewersWhoMeetAndPartAtRandomEachSeeTheirOwnView) {
  std::vector<std::future<void>> viewers(6);
  for (uint32_t seed = 0; seed < viewers.size(); ++seed) {
    viewers[seed] = std::async(std::launch::async, [this, seed] {
      std::mt19937 random(seed);
      Viewer viewer = Watch();
      for (int move = 0; move < 20; ++move) {
        const int patch = static_cast<int>(random() % 3);
        const uint64_t number = viewer.stream.SendView(ViewOfPatch(patch));
        const uint32_t wanted = move % 5 == 4 ? 16 : 1 + random() % 3;
        for (uint32_t samples = 0; samples < wanted;) {
          const v1::VideoFrame frame = viewer.Next();
          if (frame.view_number() != number) continue;
          EXPECT_GE(frame.samples(), samples);
          samples = frame.samples();
        }
        if (wanted == 16) ExpectColor(viewer.picture.At(30, 20), patch, /*tolerance=*/8);
      }
    });
  }
  for (std::future<void>& viewer : viewers) viewer.get();
  EXPECT_TRUE(Reaches("afar_viewers", 0));
}

class SeatTest : public UnstartedTest {
 protected:
  // Returns the renderer that drew, for its address.
  const Renderer* Draw(SharedRenders::Seat& seat, const v1::View& view) {
    seat.MoveTo(scene, Must(scene->Resolve(view)));
    SharedRenders::Seat::Turn turn = seat.Next(nullptr);
    if (!turn.draws) return nullptr;
    if (turn.renderer == nullptr) {
      turn.renderer = std::make_unique<Renderer>(scene);
      ++made;
    }
    Renderer& renderer = *turn.renderer;
    Must(renderer.SetView(view));
    Must(renderer.RenderFrame());
    seat.EndTurn(std::move(turn.renderer),
                 std::make_shared<DrawnPicture>(DrawnPicture{.samples = renderer.samples()}));
    return &renderer;
  }

  const std::shared_ptr<const Scene> scene =
      Must(Scene::Open(scenes / "patches.afar", "patches", options.backend));
  SharedRenders renders;
  int made = 0;
};

TEST_F(SeatTest, HistoryFollowsTheCameraWhoeverGetsThereFirst) {
  SharedRenders::Seat a(renders);
  SharedRenders::Seat b(renders);
  const Renderer* renderer = Draw(a, ViewOfPatch(0));
  EXPECT_EQ(Draw(b, ViewOfPatch(0)), nullptr);
  for (int step = 1; step < 8; ++step) {
    EXPECT_EQ(Draw(step % 2 == 0 ? a : b, ViewOfPatch(step % 4)), renderer);
    EXPECT_EQ(Draw(step % 2 == 0 ? b : a, ViewOfPatch(step % 4)), nullptr);
  }
  EXPECT_EQ(made, 1);
}

TEST_F(SeatTest, AVisitorLeavesARefiningRendererBehind) {
  SharedRenders::Seat resting(renders);
  SharedRenders::Seat visitor(renders);
  Draw(resting, ViewOfPatch(0));
  const Renderer* refining = Draw(resting, ViewOfPatch(0));
  Draw(visitor, ViewOfPatch(0));
  const Renderer* own = Draw(visitor, ViewOfPatch(1));
  Draw(visitor, ViewOfPatch(0));
  EXPECT_EQ(Draw(visitor, ViewOfPatch(2)), own);
  EXPECT_EQ(Draw(resting, ViewOfPatch(0)), refining);
  EXPECT_EQ(refining->samples(), 3);
  EXPECT_EQ(made, 2);
}

TEST_F(SeatTest, ARendererOfAnotherSizeIsNotKeptBesideOthers) {
  SharedRenders::Seat resting(renders);
  SharedRenders::Seat visitor(renders);
  Draw(resting, ViewOfPatch(0));
  Draw(resting, ViewOfPatch(0));
  Draw(visitor, ViewWith({{"size", "200x200"}}));
  Draw(visitor, ViewOfPatch(0));
  Draw(visitor, ViewOfPatch(1));
  EXPECT_EQ(made, 3);
}

TEST_F(SeatTest, ATurnThatFailsPassesToWhoeverWaits) {
  SharedRenders::Seat a(renders);
  SharedRenders::Seat b(renders);
  for (SharedRenders::Seat* seat : {&a, &b})
    seat->MoveTo(scene, Must(scene->Resolve(ViewOfPatch(0))));
  ASSERT_TRUE(a.Next(nullptr).draws);
  int calls = 0;
  EXPECT_FALSE(b.Next([&] { ++calls; }).draws);
  EXPECT_EQ(calls, 0);
  EXPECT_FALSE(a.EndTurn(nullptr, nullptr));
  EXPECT_EQ(calls, 1);
  EXPECT_NE(Draw(b, ViewOfPatch(0)), nullptr);
}

}  // namespace
}  // namespace afar
