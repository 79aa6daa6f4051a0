#include <absl/strings/str_cat.h>

#include <iostream>

#include "renderer/pipeline/scene_parts.h"
#include "renderer/trace/ray_scene.h"
#include "tests/renderer/soft_shadows/plates.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr Plate kCaster = {2, -1.6f, -0.8f, -0.6f, 0.6f};

Plate CasterAt(float x) {
  Plate plate = kCaster;
  plate.min_x += x;
  plate.max_x += x;
  return plate;
}

// The caster stands for a second, and slides 2.4 metres in the next. A second plate could move,
// and never does.
class SlidingCaster : public testing::Test {
 protected:
  static constexpr Plate kIdle = {1, -1, 1, 1.4f, 3};

  static SceneSource Source() {
    SceneSource source = PlateScene({kCaster, kIdle});
    Slide(source, 1, {0, 0, 2.4f, 2.4f, 2.4f});
    Slide(source, 2, {0, 0});
    return source;
  }

  void DrawAt(double seconds, uint32_t frames = 1) {
    viewer_.Draw(frames, absl::StrCat("time=", seconds));
  }

  PixelValues Truth(float x) const {
    return ExactSunVisibility({CasterAt(x), kIdle}, viewer_.Points());
  }

  // The darkest pixel that the sun wholly reaches.
  float Trail(const PixelValues& truth) const {
    const PixelValues shown = viewer_.Shown();
    float trail = 0;
    for (size_t i = 0; i < truth.size(); ++i) {
      if (truth[i] == 1) trail = Max(trail, 1 - shown[i]);
    }
    return trail;
  }

  // The same, but only left of `x`, and clear of the idle plate's shadow.
  float TrailLeftOf(float x) const {
    PixelValues lit;
    for (const SeenPoint& point : viewer_.Points()) {
      lit.push_back(point.position.x < x && point.position.z < 1.05f ? 1 : 0);
    }
    return Trail(lit);
  }

  const TestScene scene_{Source(), kSunAtZenith};
  ShadowViewer viewer_{scene_.scene(), kUnderPlates};
};

TEST_F(SlidingCaster, LeavesNoTrailAsItStartsMovesAndStops) {
  DrawAt(0.5, 200);
  for (int step = 1; step <= 24; ++step) {
    DrawAt(1 + step / 24.0);
    const float x = 0.1f * ToFloat(step);
    // Its penumbra is 0.35 metres to each side, and the filter reaches a little further.
    EXPECT_LE(TrailLeftOf(kCaster.min_x + x - 0.65f), 0.001) << step;
    if (step % 6 == 1) {
      const double error = PenumbraRms(viewer_.Shown(), Truth(x));
      std::cout << "  moving: " << error << "\n";
      EXPECT_LE(error, 0.08) << step;
    }
  }
  // The clock runs on.
  for (int step = 1; step <= 30; ++step) DrawAt(2 + step / 30.0);
  const PixelValues truth = Truth(2.4f);
  std::cout << "  trail: " << Trail(truth) << "\n";
  EXPECT_LE(Trail(truth), 0.05);
  EXPECT_LE(PenumbraRms(viewer_.Shown(), truth), 0.04);
  DrawAt(3, 226);
  EXPECT_LE(PenumbraRms(viewer_.Shown(), truth), 0.015);
}

TEST_F(SlidingCaster, LeavesNoTrailWhenItJumps) {
  DrawAt(0.5, 200);
  DrawAt(2.5);
  const PixelValues truth = Truth(2.4f);
  EXPECT_EQ(TrailLeftOf(0), 0);
  EXPECT_LE(PenumbraRms(viewer_.Shown(), truth), 0.08);
  DrawAt(2.5, 30);
  std::cout << "  trail: " << Trail(truth) << "\n";
  EXPECT_LE(Trail(truth), 0.05);
  DrawAt(2.5, 225);
  EXPECT_LE(PenumbraRms(viewer_.Shown(), truth), 0.015);
}

TEST_F(SlidingCaster, SparesTheHistoryOfOtherShadows) {
  DrawAt(0.5, 40);
  for (int step = 1; step <= 10; ++step) DrawAt(1 + step / 10.0);
  const std::vector<SeenPoint> points = viewer_.Points();
  const PixelValues counts = viewer_.Counts();
  for (size_t i = 0; i < points.size(); ++i) {
    if (points[i].position.z < 1.1f) continue;
    ASSERT_EQ(counts[i], 53) << points[i].position.x << ", " << points[i].position.z;
  }
}

TEST(SoftShadows, AMovingReceiverTakesNoShadowAlong) {
  constexpr Plate kRoof = {2, -0.5f, 0.5f, -1, 1};
  SceneSource source = PlateScene({kRoof});
  Slide(source, 0, {0, 1, 1});
  const TestScene scene(source, kSunAtZenith);
  ShadowViewer viewer(scene.scene(), kUnderPlates);
  viewer.Draw(50);
  for (int step = 1; step <= 5; ++step) viewer.Draw(1, absl::StrCat("time=", step * 0.2));
  EXPECT_THAT(viewer.Counts(), testing::Each(4));  // The seed.
  EXPECT_LE(PenumbraRms(viewer.Shown(), ExactSunVisibility({kRoof}, viewer.Points())), 0.08);
}

TEST(SoftShadows, ADraggedSunLeavesNoLag) {
  const TestScene scene(PlateScene({kCaster}), kSunAtZenith);
  ShadowViewer dragged(scene.scene(), kUnderPlates);
  ShadowViewer fresh(scene.scene(), kUnderPlates);
  const PixelValues before = dragged.Draw(20).Shown();
  const char* lowered = "set=lights.sun_raise_degrees=-20";
  EXPECT_EQ(dragged.Draw(1, lowered).Shown(), fresh.Draw(1, lowered).Shown());
  EXPECT_NE(dragged.Shown(), before);
}

std::string Orbit(int step) {
  const double angle = 0.03 * step;
  return absl::StrCat("eye=", 6 * std::sin(angle), ",3,", 6 * std::cos(angle));
}

TEST(SoftShadows, CountsSurviveAnOrbitWhereTheSurfaceStaysInSight) {
  SceneSource source = PlateScene({});
  AddObject(source, Cuboid({-0.7f, 0, 0.5f}, {0.7f, 1.8f, 1.5f}));
  const TestScene scene(source);
  const RayScene& rays = *Must(scene.scene()->parts().Rays());
  ShadowViewer viewer(scene.scene(), "target=0,0,0 size=256x192 set=soft_shadows.resolution=256");
  const Camera before = viewer.Draw(3, Orbit(0)).frame().camera;
  const std::vector<SeenPoint> points = viewer.Draw(1, Orbit(4)).Points();
  const PixelValues counts = viewer.Counts();
  double surfaces = 0;
  double fresh = 0;
  double agreeing = 0;
  for (size_t i = 0; i < points.size(); ++i) {
    if (points[i].normal == Vec3{}) continue;
    const Vec3 place = before.Project(points[i].position);
    const bool was_seen = Abs(place.x - 127.5f) < 128 && Abs(place.y - 95.5f) < 96 &&
                          !rays.Occluded({before.eye, points[i].position - before.eye, 0, 0.999f});
    ++surfaces;
    fresh += was_seen ? 0 : 1;
    agreeing += was_seen == (counts[i] > 4) ? 1 : 0;
  }
  std::cout << "  agreeing: " << agreeing / surfaces << ", fresh: " << fresh / surfaces << "\n";
  EXPECT_GT(fresh / surfaces, 0.02);
  EXPECT_GE(agreeing / surfaces, 0.99);
}

// Each bilinear look-up blurs a little, which must not add up.
TEST(SoftShadows, StaySharpUnderALongPan) {
  const std::vector<Plate> plates = OverlappingPlates();
  const TestScene scene(PlateScene(plates), kSunAtZenith);
  ShadowViewer viewer(scene.scene(), std::string(kUnderPlates) + "size=128x128");
  std::string place;
  for (int step = 0; step < 200; ++step) {
    const double x = 0.3 * std::sin(0.05 * step);
    place = absl::StrCat("eye=", x, ",0.2,", x, " target=", x, ",0,", x);
    viewer.Draw(1, place);
  }
  const PixelValues truth = ExactSunVisibility(plates, viewer.Points());
  const double moving = PenumbraRms(viewer.Shown(), truth);
  const double resting = PenumbraRms(viewer.Draw(63, place).Shown(), truth);
  std::cout << "  moving: " << moving << ", then at rest: " << resting << "\n";
  EXPECT_LE(moving, 0.04);
  EXPECT_LE(resting, 0.02);
}

}  // namespace
}  // namespace afar
