#include <absl/strings/str_cat.h>
#include <gtest/gtest.h>

#include "tests/support/devices.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

const std::string kView = "eye=1,3,6 target=0,0.5,0 size=160x92 ";

LinearImage Draw(Renderer& renderer, const std::string& options) {
  Must(renderer.SetView(ViewOf(options)));
  Must(renderer.RenderFrame());
  return Must(renderer.ReadLinear());
}

double RmsBetween(const LinearImage& a, const LinearImage& b) {
  double sum = 0;
  for (size_t i = 0; i < a.values.size(); ++i) sum += Square(a.values[i] - b.values[i]);
  return std::sqrt(sum / static_cast<double>(a.values.size()));
}

std::string Panned(int step) { return absl::StrCat(kView, "eye=", 1 + 0.013 * step, ",3,6 "); }

TEST(History, ACutAResizeOrAChangedLightGivesAColdStart) {
  const TestScene scene(RandomScene(1));
  for (const char* change : {"eye=-6,3,1", "eye=2,5.5,12", "fov=20", "ortho=6", "size=92x160",
                             "set=lights.sun_turn_degrees=1", "set=lights.lamp_scale=2"}) {
    Renderer renderer(scene.scene());
    for (int step = -3; step <= 0; ++step) Draw(renderer, Panned(step));
    EXPECT_EQ(renderer.last_frame()->history.lit_frames, 3);
    EXPECT_EQ(Draw(renderer, kView + change).values, scene.Linear(kView + change + " spp=1").values)
        << change;
    EXPECT_EQ(renderer.last_frame()->history.lit_frames, 0) << change;
  }
}

TEST(History, KeepsTheGeometrysHistoryWhileTheSunIsDragged) {
  const TestScene scene(RandomScene(1));
  Renderer renderer(scene.scene());
  for (int degrees = 1; degrees <= 3; ++degrees) {
    Draw(renderer, absl::StrCat(kView, "set=lights.sun_turn_degrees=", degrees));
  }
  const History& history = renderer.last_frame()->history;
  EXPECT_EQ(history.frames, 2);
  EXPECT_EQ(history.lit_frames, 0);
  EXPECT_FALSE(history.camera_moved);
}

TEST(History, AMovingPictureComesCloserToTheStillOnEveryDevice) {
  TestScene scene(RandomScene(2));
  const LinearImage still = scene.Linear(Panned(12) + "spp=64");
  const double plain = RmsBetween(scene.Linear(Panned(12) + "spp=1"), still);
  std::vector<LinearImage> pictures;
  for (std::unique_ptr<Device>& device : AllTestDevices()) {
    scene.MoveTo(std::move(device));
    Renderer renderer(scene.scene());
    for (int step = 0; step < 12; ++step) Draw(renderer, Panned(step));
    pictures.push_back(Draw(renderer, Panned(12)));
    EXPECT_EQ(pictures.back().values, pictures.front().values);
  }
  EXPECT_LT(RmsBetween(pictures[0], still), 0.75 * plain);
  RecordProperty("ratio", absl::StrCat(RmsBetween(pictures[0], still) / plain));
}

TEST(History, AMovingObjectLeavesNoGhost) {
  SceneSource source;
  AddObject(source, Quad({-9, -9, -1}, {18, 0, 0}, {0, 18, 0}), Glowing({0, 0, 0}));
  AddObject(source, Quad({-2, -0.5f, 0}, {0.5f, 0, 0}, {0, 1, 0}), Glowing({50, 50, 50}));
  source.instances.back().node = 0;
  source.nodes = {{}};
  source.animations = {
      {.channels = {
           {0, Property::kTranslation, Interpolation::kLinear, {0, 1}, {0, 0, 0, 4, 0, 0}}}}};
  const TestScene scene(source);
  Renderer renderer(scene.scene());
  LinearImage image;
  for (int step = 0; step <= 5; ++step) {
    image = Draw(renderer,
                 absl::StrCat("eye=0,0,5 target=0,0,0 ortho=2 size=80x40 no-default-lights time=",
                              0.1 * step));
  }
  // It now covers the columns from 40 to 49.
  EXPECT_NEAR(ValueAt(image, 45, 20), 50, 0.2);
  for (uint32_t x = 0; x < 38; ++x) EXPECT_EQ(ValueAt(image, x, 20), 0) << x;
}

TEST(History, OnlyAMovingFrameGetsTheMovingQuality) {
  const TestScene scene(RandomScene(1));
  Renderer renderer(scene.scene());
  renderer.SetMovingQuality(Quality::kFast);
  const auto quality_of = [&](const std::string& options) {
    Draw(renderer, options);
    return renderer.last_frame()->quality;
  };
  EXPECT_EQ(quality_of(Panned(0)), Quality::kFast);
  EXPECT_EQ(quality_of(Panned(0)), Quality::kBest);
  EXPECT_EQ(Draw(renderer, Panned(1)).values, scene.Linear(Panned(1) + "spp=1").values);
  for (int frame = 0; frame < 2; ++frame) {
    EXPECT_EQ(quality_of(kView + "set=quality.preset=balanced"), Quality::kBalanced);
  }
}

TEST(History, OverscanShowsTheSamePictureAndGivesItsBorderAHistory) {
  TestScene scene(RandomScene(3));
  for (std::unique_ptr<Device>& device : AllTestDevices()) {
    scene.MoveTo(std::move(device));
    const std::string view = kView + "size=157x90 spp=2 set=background.transparent=true ";
    EXPECT_LT(RmsBetween(scene.Linear(view + "set=refine.overscan=0.1"), scene.Linear(view)), 2e-3);
  }
  Renderer renderer(scene.scene());
  EXPECT_EQ(Draw(renderer, kView + "set=refine.overscan=0.1").width, 160);
  EXPECT_EQ(renderer.last_frame()->grid.width, 176);
}

TEST(History, TheSunTurnsAndRisesByTheAnglesGiven) {
  const TestScene scene(RandomScene(1), "sun { direction { y: 1 z: 1 } }");
  Renderer renderer(scene.scene());
  const auto expect = [&](const std::string& options, const Vec3& direction) {
    Draw(renderer, kView + options);
    EXPECT_LT(Length(renderer.last_frame()->daylight.sun_direction - Normalize(direction)), 1e-6f);
  };
  expect("set=lights.sun_turn_degrees=90", {1, 1, 0});
  expect("set=lights.sun_raise_degrees=-15", {0, 1, std::sqrt(3.0f)});
  expect("set=lights.sun_raise_degrees=80", {0, 1, 0});
}

}  // namespace
}  // namespace afar
