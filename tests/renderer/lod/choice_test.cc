#include <absl/strings/str_cat.h>

#include <algorithm>
#include <map>

#include "tests/renderer/lod/oracle.h"
#include "tests/support/devices.h"
#include "tests/support/metered_device.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// A ball of radius 1, and a box that counts as 0.1 off it.
TestScene BallAndBox(const std::string& more = "") {
  SceneSource source =
      ThingsWithStandIn(Sphere({0, 0, 0}, 1, 8), Cuboid(Uniform3(-0.8f), Uniform3(0.8f)));
  return TestScene(
      std::move(source),
      absl::StrCat("lod { objects { name: 'th*' levels { object: 'stand-in' error: 0.1 }", more,
                   " } }"));
}

// 4,000 balls, a metre wide and two apart.
SceneSource Field() {
  SceneSource source;
  AddObject(source, Sphere({0, 0.5f, 0}, 0.5f, 16), Matte({0.5f, 0.5f, 0.5f}));
  for (uint32_t i = 1; i < 4000; ++i) {
    source.instances.push_back(
        {0, 0, Transform::Translation({2 * ToFloat(i % 64), 0, -2 * ToFloat(i / 64)})});
  }
  return source;
}

// A pixel is a fiftieth of the distance. The camera stands this far from the ball's box.
std::string From(double distance) {
  return absl::StrCat("size=100x100 fov=90 target=0,0,0 eye=0,0,", distance + 1, " ");
}

bool IsBox(const LodViewer& viewer) { return viewer.TrianglesOf(0) == 12; }

TEST(LodChoiceTest, EachSelectorChangesLevelAtItsLimit) {
  const TestScene plain = BallAndBox();
  const TestScene important = BallAndBox("importance: 3");
  const std::map<std::string, double> limits = {
      {"", 0.1 * 50},
      {"set=lod.max_error_pixels=0.25", 0.1 * 50 * 4},
      {"set=lod.selector=size set=lod.size_pixels=8", 2.0 * 50 / 8},
      {"set=lod.selector=distance set=lod.distance_meters=7", 7}};
  for (const auto& [options, limit] : limits) {
    for (const double share : {0.99, 1.01}) {
      for (const double importance : {1, 3}) {
        LodViewer viewer(importance == 1 ? plain : important, Drawer::kRaster, options);
        viewer.Draw(From(limit * importance * share));
        EXPECT_EQ(IsBox(viewer), share > 1) << options << " " << importance;
      }
    }
  }
}

TEST(LodChoiceTest, ACameraThatWaversAtTheLimitChangesNothingUntilItRests) {
  const TestScene scene = BallAndBox();
  for (const bool has_hysteresis : {true, false}) {
    LodViewer viewer(
        scene, Drawer::kRaster,
        absl::StrCat("set=lod.transition=switch ", has_hysteresis ? "" : "set=lod.hysteresis=0"));
    for (int i = 0; i < 6; ++i) {
      viewer.Draw(From(i % 2 == 0 ? 4.8 : 5.5));
      EXPECT_EQ(IsBox(viewer), !has_hysteresis && i % 2 == 1);
    }
    viewer.Settle(From(5.5));
    EXPECT_TRUE(IsBox(viewer));
  }
  LodViewer leaving(scene, Drawer::kRaster, "set=lod.transition=switch");
  for (const double distance : {4.9, 5.6, 6.2, 6.3}) {
    leaving.Draw(From(distance));
    EXPECT_EQ(IsBox(leaving), distance > 5 / 0.8);
  }
}

TEST(LodChoiceTest, ACutOrAResizeLeavesNoTransition) {
  const TestScene scene = BallAndBox();
  for (const std::string& after : {From(40), From(5.5) + "size=90x90"}) {
    LodViewer viewer(scene, Drawer::kRaster, "no-default-lights");
    viewer.Draw(From(4.9));
    for (int i = 0; i < 8; ++i) viewer.Draw(From(5.5));
    ASSERT_FALSE(viewer.frame().dissolves.empty());
    const std::vector<Colors> frames = viewer.Settle(after);
    EXPECT_EQ(frames.size(), 1);
    EXPECT_EQ(Mean(frames[0]).x, 0);
  }
}

TEST(LodChoiceTest, ATransitionIsSkippedOutOfViewAndQuickenedFarPastTheLimit) {
  const TestScene scene = BallAndBox();
  const auto frames_to_finest = [&](const std::string& camera, double max_error) {
    LodViewer viewer(scene, Drawer::kRaster, From(6) + camera);
    viewer.Draw("");
    EXPECT_TRUE(IsBox(viewer));
    const size_t frames =
        viewer.Settle(absl::StrCat("set=lod.max_error_pixels=", max_error)).size();
    EXPECT_FALSE(IsBox(viewer));
    return frames;
  };
  EXPECT_EQ(frames_to_finest("", 0.5), 34);
  EXPECT_EQ(frames_to_finest("", 0.1), 9);
  EXPECT_EQ(frames_to_finest("target=0,0,20", 0.5), 1);
}

TEST(LodChoiceTest, ItSurvivesExtremeSettingsAndCameras) {
  const TestScene scene = BallAndBox("importance: 0.001");
  for (const char* options :
       {"set=lod.transition_frames=2 set=lod.max_error_pixels=64", "set=lod.hysteresis=0.9",
        "set=lod.selector=fixed set=lod.fixed_level=31",
        "set=lod.selector=fixed set=lod.fixed_level=0.5",
        "set=lod.selector=size set=lod.size_pixels=1 ortho=1000"}) {
    LodViewer viewer(scene, Drawer::kRaster, absl::StrCat("size=9x5 target=0,0,-1e9 ", options));
    for (const char* eye : {"0,0,0", "0,0,0.2", "0,0,1", "0,0,1.2", "0,0,1e7", "1e3,0,1e7"}) {
      for (const Colors& frame : viewer.Settle(absl::StrCat("eye=", eye))) {
        ASSERT_TRUE(IsFinite(Mean(frame))) << options << " " << eye;
      }
    }
  }
}

TEST(LodChoiceTest, FourThousandInstancesDrawEvenFramesAndComeToRestAsAStill) {
  const TestScene scene(Field(), "lod { simplify: TOGGLE_ON } shadow { resolution: 16 }");
  LodViewer viewer(scene, Drawer::kRaster, "size=160x90 set=lod.max_error_pixels=0.2");
  const auto camera = [](int step) {
    return absl::StrCat("eye=63,12,", 20 - 0.25 * step, " target=63,0,-60");
  };
  const auto expect_even_frames = [&](const auto& options) {
    double largest = 0;
    for (int step = 0; step < 12; ++step) {
      const auto before = static_cast<double>(viewer.DrawnTriangles());
      viewer.Draw(options(step));
      if (step < 2) continue;
      largest =
          std::max(largest, std::abs(static_cast<double>(viewer.DrawnTriangles()) / before - 1));
    }
    EXPECT_FALSE(viewer.frame().dissolves.empty());
    EXPECT_LE(largest, 0.02);
  };
  viewer.Draw(camera(-1));
  expect_even_frames(camera);
  // All at once, where one toggle for all would draw 2.5 times as many in every other frame.
  viewer.Draw(camera(12) + FixedLevel(3) + "set=lod.transition=switch");
  expect_even_frames([&](int /*step*/) { return camera(12) + FixedLevel(2); });

  const std::string resting = camera(12) + " set=lod.transition_frames=4";
  LodViewer still(scene, Drawer::kRaster, "size=160x90 set=lod.max_error_pixels=0.2");
  const std::vector<Colors> frames = still.Settle(resting);
  EXPECT_EQ(frames.size(), 1);
  EXPECT_EQ(viewer.Settle(resting).back(), frames[0]);
  EXPECT_LT(still.DrawnTriangles(), scene.scene()->info().triangles() / 5);
}

TEST(LodChoiceTest, ByDefaultItServesOnlyColourWhereTrianglesOutnumberPixels) {
  SceneSource source;
  AddObject(source, Sphere({0, 0, 0}, 1, 40));
  const TestScene scene(source, "lod { simplify: TOGGLE_ON }");
  const std::map<std::string, bool> views = {{"size=32x32", true},
                                             {"size=128x128", false},
                                             {"size=128x128 set=lod.use=on", true},
                                             {"size=32x32 set=lod.use=off", false},
                                             {"size=32x32 set=lod.use=on aov=depth", false},
                                             {"size=32x32 set=lod.use=on mode=reference", false}};
  for (const auto& [options, has_levels] : views) {
    Renderer renderer(scene.scene());
    ASSERT_OK(renderer.SetView(ViewOf("set=lod.max_error_pixels=8 " + options)));
    ASSERT_OK(renderer.RenderFrame());
    EXPECT_EQ(renderer.last_frame()->has_levels, has_levels) << options;
  }
}

TEST(LodChoiceTest, ItTintsObjectsByTheirLevel) {
  SceneSource source;
  AddObject(source, Sphere({0, 0, 0}, 1, 24), Glowing({1, 1, 1}));
  const TestScene scene(source, "lod { simplify: TOGGLE_ON }");
  LodViewer viewer(scene, Drawer::kRaster,
                   "size=1x1 no-default-lights set=lod.show_levels=true set=lod.transition=switch");
  const std::vector<Vec3> hues = {kRed, kRed + kGreen, kGreen, kGreen + kBlue};
  for (size_t level = 0; level < hues.size(); ++level) {
    const Vec3 color = viewer.Draw(FixedLevel(static_cast<double>(level)))[0];
    EXPECT_LT(MaxComponent(Abs(color - hues[level])), 0.06f) << level;
  }
}

std::vector<Colors> Walk(const TestScene& scene, const std::string& options) {
  LodViewer viewer(scene, Drawer::kRaster, FixedLevel(0.3) + options);
  std::vector<Colors> frames;
  for (const double x : {0.0, 0.2, 0.4, 0.4}) {
    frames.push_back(viewer.Draw(absl::StrCat("eye=", x, ",0.5,6 target=0,0,0")));
  }
  return frames;
}

TEST(LodChoiceTest, EveryDeviceGivesTheSameBits) {
  const Oracle oracle;
  TestScene scene(oracle.source(), oracle.Recipe());
  for (const char* options :
       {"size=53x37 transparent set=lod.show_levels=true", "size=1x1",
        "size=53x37 set=lod.transition=blend", "size=53x37 ortho=4 set=refine.overscan=0.2"}) {
    const std::vector<Colors> expected = Walk(scene, options);
    for (std::unique_ptr<Device>& device : AllTestDevices()) {
      scene.MoveTo(std::move(device));
      EXPECT_EQ(Walk(scene, options), expected) << options;
    }
  }
}

TEST(LodChoiceTest, ItDeclaresTheMemoryThatItTakes) {
  const Oracle oracle;
  TestScene scene(oracle.source(), oracle.Recipe());
  auto owned = std::make_unique<MeteredDevice>();
  const MeteredDevice& device = *owned;
  scene.MoveTo(std::move(owned));
  const auto taken = [&](const std::string& options) {
    const uint64_t before = device.total;
    Walk(scene, options);
    return device.total - before;
  };
  const uint64_t without = taken("size=128x96 set=lod.use=off");
  for (const std::string options : {"size=128x96", "size=128x96 set=lod.transition=blend"}) {
    const v1::View view = ViewOf("set=lod.use=on set=ssdo.enabled=false " + options);
    EXPECT_GT(taken(options), without);
    EXPECT_LE(taken(options) - without,
              scene.scene()->MethodBytes(Must(scene.scene()->Resolve(view))));
  }
}

// A ball's levels lie inside it, and so in the shadow of the triangles that maps and rays know.
TEST(LodChoiceTest, ACoarseLevelIsNotShadowedByTheFinest) {
  for (const char* light : {"sun", "soft sun", "lamp", "moving lamp"}) {
    const std::string kind = light;
    SceneSource source;
    AddObject(source, Sphere({0, 0, 0}, 1, 48), Matte({0.5f, 0.5f, 0.5f}));
    std::string recipe = "lod { simplify: TOGGLE_ON } sun { direction { x: 0.2 y: 0.3 z: 1 } } ";
    recipe += kind == "soft sun" ? "shadow { resolution: 256 soft { samples: 4 } }" : "";
    if (kind.ends_with("lamp")) {
      source.lamps.push_back({{.position = {1, 1, 8}, .intensity = Uniform3(200.0f)}});
    }
    if (kind == "moving lamp") {
      source.nodes.resize(1);
      source.lamps[0].node = 0;
      source.animations.push_back({.channels = {{.times = {0, 1}, .values = {0, 0, 0, 1, 0, 0}}}});
    }
    const TestScene scene(source, recipe);
    LodViewer viewer(scene, Drawer::kRaster,
                     absl::StrCat("size=64x64 ortho=2.4 eye=0,0,5 target=0,0,0 ",
                                  kind.ends_with("lamp") ? "no-default-lights" : ""));
    const Colors fine = viewer.Draw("set=lod.use=off");
    const Colors coarse = viewer.Draw("set=lod.max_error_pixels=2");
    EXPECT_LT(viewer.TrianglesOf(0), 700);
    for (size_t y = 20; y < 44; ++y) {
      for (size_t x = 20; x < 44; ++x) {
        ASSERT_GT(fine[64 * y + x].y, 0.1f) << kind;
        ASSERT_NEAR(coarse[64 * y + x].y / fine[64 * y + x].y, 1, 0.1) << kind;
      }
    }
  }
}

}  // namespace
}  // namespace afar
