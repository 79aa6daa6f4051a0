#include <absl/strings/str_cat.h>

#include <algorithm>
#include <set>

#include "renderer/scene/dissolve.h"
#include "tests/renderer/lod/oracle.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr char kAtBalls[] = "no-default-lights size=120x80 fov=40 ";
constexpr char kStanding[] = "eye=0,0.5,6 target=0,0,0 ";
// The square from (0, 0) to (1, 1) fills it.
constexpr char kAtSquare[] = "no-default-lights size=96x96 ortho=1 eye=0.5,0.5,3 target=0.5,0.5,0 ";

SourceMesh Card(float left, float width) { return Quad({left, 0, 0}, {width, 0, 0}, {0, 1, 0}); }

double ShareWithin(const Colors& a, const Colors& b, float tolerance) {
  double count = 0;
  for (size_t i = 0; i < a.size(); ++i)
    count += MaxComponent(Abs(a[i] - b[i])) <= tolerance ? 1 : 0;
  return count / static_cast<double>(a.size());
}

double LargestStep(const std::vector<Colors>& frames) {
  double largest = 0;
  for (size_t i = 1; i < frames.size(); ++i) {
    largest = std::max(largest, MeanChange(frames[i - 1], frames[i]));
  }
  return largest;
}

class LodTransitionTest : public testing::TestWithParam<Drawer> {
 protected:
  // A transition that is held from the start takes two frames to draw both its levels.
  static Colors Held(LodViewer& viewer, const std::string& options) {
    viewer.Draw(options);
    viewer.Draw(options);
    return viewer.Draw(options);
  }

  // From the last frame before the change to the first after it.
  static std::vector<Colors> Change(LodViewer& viewer, int from, int to, const std::string& more) {
    const Colors before = viewer.Settle(FixedLevel(from) + more).back();
    std::vector<Colors> frames = viewer.Settle(FixedLevel(to) + more);
    frames.insert(frames.begin(), before);
    return frames;
  }

  const Oracle oracle_;
};

TEST_P(LodTransitionTest, AHeldTransitionMatchesTheOracleAndDoesNotFlicker) {
  const TestScene scene(oracle_.source(), oracle_.Recipe());
  LodViewer viewer(scene, GetParam(), absl::StrCat(kAtBalls, kStanding));
  for (const double progress : {0.2, 0.5, 0.85}) {
    const Colors drawn = Held(viewer, FixedLevel(progress));
    const Colors expected = oracle_.Draw(viewer.frame().camera, viewer.frame().grid, progress);
    const double share = ShareWithin(drawn, expected, 1.0f / 255);
    RecordProperty(absl::StrCat("matching_at_", 100 * progress), absl::StrCat(share));
    EXPECT_GE(share, 0.995) << progress;
    EXPECT_EQ(viewer.Draw(FixedLevel(progress)), drawn) << progress;
  }
}

TEST_P(LodTransitionTest, TheOrderOfInstancesChangesNothing) {
  std::vector<Colors> pictures;
  for (const Oracle& oracle : {Oracle({0, 1, 2}), Oracle({2, 0, 1}), Oracle({1, 2, 0})}) {
    const TestScene scene(oracle.source(), oracle.Recipe());
    LodViewer viewer(scene, GetParam(), absl::StrCat(kAtBalls, kStanding));
    pictures.push_back(Held(viewer, FixedLevel(0.3)));
  }
  EXPECT_EQ(pictures[1], pictures[0]);
  EXPECT_EQ(pictures[2], pictures[0]);
}

TEST_P(LodTransitionTest, TheIncomingColoursShareIsTheProgressAndNothingShowsThrough) {
  const TestScene scene(ThingsWithStandIn(Card(0, 1), Card(0, 1)), StandInRecipe());
  LodViewer viewer(scene, GetParam(), kAtSquare);
  for (const double progress : {0.05, 0.25, 0.4, 0.5, 0.6, 0.75, 0.95}) {
    const Colors drawn = Held(viewer, FixedLevel(progress));
    EXPECT_NEAR(Mean(drawn).z, progress, 0.01);
    EXPECT_TRUE(std::ranges::all_of(drawn, [](const Vec3& c) { return c.x + c.z == 1; }));
  }
  // The two are coplanar, so a depth test or a dither would leave pure colours.
  EXPECT_THAT(Held(viewer, FixedLevel(0.5)), testing::Each(Vec3{0.5f, 0, 0.5f}));
}

TEST_P(LodTransitionTest, WhereOneLevelIsAloneItCoversItsShareWithEveryPattern) {
  std::vector<Colors> pictures;
  for (const char* kind : {"NOISE", "SOLID_NOISE", "CHECKERBOARD"}) {
    const TestScene scene(
        ThingsWithStandIn(Card(0, 0.5f), Card(0.5f, 0.5f)),
        StandInRecipe(absl::StrCat("pattern { kind: LOD_PATTERN_KIND_", kind, " }")));
    LodViewer viewer(scene, GetParam(), absl::StrCat(kAtSquare, "size=128x128"));
    for (const double progress : {0.1, 0.3, 0.65, 0.9}) {
      pictures.push_back(Held(viewer, FixedLevel(progress)));
      EXPECT_NEAR(2 * Mean(pictures.back()).z, std::min(2 * progress, 1.0), 0.03) << kind;
      EXPECT_NEAR(2 * Mean(pictures.back()).x, std::min(2 - 2 * progress, 1.0), 0.03) << kind;
      EXPECT_EQ(std::ranges::count(pictures, pictures.back()), 1) << kind;
    }
  }
}

TEST_P(LodTransitionTest, TheFalloffGrowsFromTheCentre) {
  const TestScene scene(ThingsWithStandIn(Card(0, 1), Card(0, 1)),
                        StandInRecipe("pattern { kind: LOD_PATTERN_KIND_FALLOFF }"));
  LodViewer viewer(scene, GetParam(), kAtSquare);
  // Half of the way to a corner.
  const Colors drawn = Held(viewer, FixedLevel(0.25));
  for (uint32_t i = 0; i < drawn.size(); ++i) {
    const double radius = std::hypot(ToFloat(i % 96) - 47.5, ToFloat(i / 96) - 47.5) / 96;
    if (std::abs(radius - std::sqrt(0.125)) < 0.005) continue;
    ASSERT_EQ(drawn[i].z, radius < std::sqrt(0.125) ? 0.5f : 0) << i;
  }
}

TEST_P(LodTransitionTest, TheLargestStepIsAnEighthOfASwitchsAndTheEndIsPlain) {
  const TestScene scene(oracle_.source(), StandInRecipe());
  LodViewer viewer(scene, GetParam(), absl::StrCat(kAtBalls, kStanding));
  for (const auto& [from, to] : {std::pair(0, 1), std::pair(1, 0)}) {
    const std::vector<Colors> sudden = Change(viewer, from, to, "set=lod.transition=switch");
    ASSERT_EQ(sudden.size(), 2);
    const std::vector<Colors> smooth = Change(viewer, from, to, "");
    // One frame leads in, and the last is plain.
    EXPECT_EQ(smooth.size(), 1 + 1 + 32 + 1);
    const double ratio = LargestStep(smooth) / LargestStep(sudden);
    RecordProperty(absl::StrCat("step_to_", to), absl::StrCat(ratio));
    EXPECT_LE(ratio, 1.0 / 8);
    EXPECT_EQ(smooth.back(), sudden.back());
    EXPECT_GE(
        ShareWithin(smooth.back(), oracle_.Draw(viewer.frame().camera, viewer.frame().grid, to), 0),
        0.995);
  }
}

TEST_P(LodTransitionTest, ItTurnsBackMidwayWithNoStep) {
  const TestScene scene(oracle_.source(), StandInRecipe());
  LodViewer viewer(scene, GetParam(), absl::StrCat(kAtBalls, kStanding));
  const double sudden = LargestStep(Change(viewer, 1, 0, "set=lod.transition=switch"));
  std::vector<Colors> frames = {viewer.Draw(FixedLevel(0))};
  for (int i = 0; i < 12; ++i) frames.push_back(viewer.Draw(FixedLevel(1)));
  const std::vector<Colors> back = viewer.Settle(FixedLevel(0));
  EXPECT_EQ(back.size(), 11);
  frames.insert(frames.end(), back.begin(), back.end());
  EXPECT_LE(LargestStep(frames), sudden / 8);
  EXPECT_EQ(frames.back(), frames.front());
}

TEST_P(LodTransitionTest, EachFrameDrawsOneLevelWhereBlendingDrawsBoth) {
  const TestScene scene(ThingsWithStandIn(Card(0, 0.5f), Card(0.5f, 0.5f)), StandInRecipe());
  LodViewer viewer(scene, GetParam(), kAtSquare);
  Held(viewer, FixedLevel(0.5));
  std::vector<bool> drew_left;
  for (int i = 0; i < 4; ++i) {
    EXPECT_EQ(Mean(viewer.Draw(FixedLevel(0.5))), (Vec3{0.5f, 0, 0.5f}));
    const std::vector<int> drawn = viewer.Instances();
    EXPECT_EQ(std::ranges::count(drawn, 0), 96 * 48);
    drew_left.push_back(drawn[0] == 0);
    if (i > 0) {
      EXPECT_NE(drew_left[i], drew_left[i - 1]);
    }
  }
  // With no frame before it.
  LodViewer blending(scene, GetParam(), absl::StrCat(kAtSquare, "set=lod.transition=blend"));
  const Colors early = blending.Draw(FixedLevel(0.125));
  EXPECT_EQ(std::ranges::count(early, kRed), 96 * 48);
  EXPECT_EQ(std::ranges::count(early, kBlue * 0.25f), 96 * 48);
  const Colors late = blending.Draw(FixedLevel(0.75));
  EXPECT_EQ(std::ranges::count(late, kRed * 0.5f), 96 * 48);
  EXPECT_EQ(std::ranges::count(late, kBlue), 96 * 48);
}

TEST_P(LodTransitionTest, BackProjectionKeepsAMovingCameraNearTheOracle) {
  const TestScene scene(oracle_.source(), oracle_.Recipe());
  for (const bool turns : {true, false}) {
    double errors[2] = {};
    for (const bool projects : {false, true}) {
      LodViewer viewer(scene, GetParam(),
                       absl::StrCat(kAtBalls, FixedLevel(0.2),
                                    "set=lod.back_projection=", projects ? "true" : "false"));
      for (int step = 0; step < 4; ++step) {
        // About four pixels a frame. Under a step sideways, the sky behind the balls stays put.
        const double x = 0.2 * step - 0.4;
        const Colors drawn =
            viewer.Draw(absl::StrCat("eye=", turns ? 0 : x, ",0.5,6 target=", x, ",0,0"));
        if (step < 2) continue;
        errors[projects ? 1 : 0] +=
            MeanChange(drawn, oracle_.Draw(viewer.frame().camera, viewer.frame().grid, 0.2)) / 2;
      }
    }
    RecordProperty(turns ? "turning" : "stepping", absl::StrCat(errors[0], " to ", errors[1]));
    EXPECT_LT(errors[1], errors[0] / 3) << turns;
  }
}

TEST_P(LodTransitionTest, ThePatternStaysOnAMovingOrSkinnedObject) {
  for (const bool is_skinned : {false, true}) {
    SceneSource source;
    AddObject(source, Sphere({0.3f, 0.5f, 0}, 0.25f, 12), Glowing(kRed));
    source.materials[0].flags = 0;
    source.nodes.resize(1);
    source.animations.push_back(
        {.channels = {{.times = {0, 4}, .values = {0, 0, 0, 1, 0, 0}}}});  // 24 pixels a second.
    if (is_skinned) {
      source.skins = {{Joint{}}};
      source.instances[0].skin = 0;
      source.meshes[0].influences.assign(source.meshes[0].positions.size(), {0, 1});
    } else {
      source.instances[0].node = 0;
    }
    const TestScene scene(source, "lod { simplify: TOGGLE_ON }");
    LodViewer viewer(scene, GetParam(), kAtSquare + FixedLevel(0.25));
    const auto thinned_at = [&](const char* time) {
      Held(viewer, time);
      if (viewer.frame().dissolves[0].share == 1) viewer.Draw(time);
      return viewer.Instances();
    };
    const std::vector<int> before = thinned_at("time=0");
    std::vector<int> after = thinned_at("time=1");
    const double disc = kPi * 24 * 24;
    EXPECT_NEAR(static_cast<double>(std::ranges::count(before, 0)), disc / 2, disc * 0.05);
    double differing = 0;
    for (size_t i = 0; i + 24 < before.size(); ++i) differing += before[i] != after[i + 24] ? 1 : 0;
    EXPECT_LT(differing, disc * 0.01) << is_skinned;
  }
}

TEST_P(LodTransitionTest, GlassAndTransparentBackgroundsDoNotFlicker) {
  SceneSource source = oracle_.source();
  source.materials[1].flags = Material::kAlphaBlend;
  source.materials[1].alpha = 0.5f;
  source.instances.resize(2);
  const TestScene scene(source, StandInRecipe());
  LodViewer viewer(scene, GetParam(), absl::StrCat(kAtBalls, kStanding, "transparent"));
  const auto coverage = [&] {
    std::vector<float> values;
    for (const auto& block : Must(viewer.frame().buffers.Download(kCoverage))) {
      values.insert(values.end(), std::begin(block.value), std::end(block.value));
    }
    return values;
  };
  const Colors drawn = Held(viewer, FixedLevel(0.3));
  const std::vector<float> covered = coverage();
  EXPECT_EQ(viewer.Draw(FixedLevel(0.3)), drawn);
  EXPECT_EQ(coverage(), covered);
  EXPECT_GT(Mean(drawn).z, 0.01);
  EXPECT_GT(std::set<float>(covered.begin(), covered.end()).size(), 3);
}

TEST_P(LodTransitionTest, AModelMayHaveMoreOrFewerPartsThanItsObject) {
  SceneSource source =
      ThingsWithStandIn(Card(0, 1), Card(0, 0.25f), {Transform::Translation({0, 0, -1})});
  AddObject(source, Card(0.25f, 0.75f), Glowing(kGreen));
  source.instances.back().object = 0;
  AddObject(source, Card(0, 0.5f), Glowing({1, 1, 1}), Transform::Translation({9, 9, 9}));
  source.object_names.back() = "last";
  const TestScene scene(source, StandInRecipe("levels { object: 'last' }"));
  LodViewer viewer(scene, GetParam(), kAtSquare);
  EXPECT_EQ(Mean(viewer.Settle(FixedLevel(0)).back()), kRed);
  EXPECT_EQ(Mean(viewer.Settle(FixedLevel(1)).back()), (Vec3{0, 0.75f, 0.25f}));
  EXPECT_EQ(Mean(viewer.Settle(FixedLevel(2)).back()), Uniform3(0.5f));
  // All its parts have one id.
  EXPECT_EQ(Mean(Held(viewer, FixedLevel(0.5))), (Vec3{0.5f, 0.375f, 0.125f}));
}

TEST_P(LodTransitionTest, WithNoTransitionAMovingCameraSeesTheOrdinaryPicture) {
  const TestScene scene(oracle_.source(), StandInRecipe());
  SceneSource boxes = oracle_.source();
  boxes.meshes[0] = boxes.meshes[1];
  boxes.instances.erase(boxes.instances.begin());
  const TestScene of_boxes(boxes);
  LodViewer fine(scene, GetParam(), "size=64x48");
  LodViewer without(scene, GetParam(), "size=64x48 set=lod.use=off");
  LodViewer coarse(scene, GetParam(), kAtBalls + FixedLevel(1));
  LodViewer plain(of_boxes, GetParam(), kAtBalls);
  for (int step = 0; step < 3; ++step) {
    const std::string camera = absl::StrCat("eye=", 0.2 * step, ",0.5,6 target=0,0,0");
    EXPECT_EQ(fine.Draw(camera), without.Draw(camera));
    EXPECT_EQ(coarse.Draw(camera), plain.Draw(camera));
  }
}

INSTANTIATE_TEST_SUITE_P(Drawers, LodTransitionTest,
                         testing::Values(Drawer::kRaster, Drawer::kRays, Drawer::kEgl),
                         [](const auto& one) { return DrawerName(one.param); });

}  // namespace
}  // namespace afar
