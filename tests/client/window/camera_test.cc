// The camera, its damping, and the gestures that move it.

#include "client/window/gestures.h"
#include "tests/client/window/cameras.h"

namespace afar {
namespace {

using std::numbers::pi;

constexpr int kSeeds = 300;
constexpr double kSurveyRounding = 1e-7;  // Doubles near 5,000 km are a nanometre apart.

TEST(OrbitCameraTest, ShowsWhatTheViewShowed) {
  for (int seed = 0; seed < kSeeds; ++seed) {
    const RandomView random(seed);
    EXPECT_TRUE(IsNear(Shown(OrbitCamera(random.view, TestBounds()), random.point),
                       Shown(random.view.camera(), random.point), kSurveyRounding))
        << seed;
  }
}

TEST(OrbitCameraTest, CirclesAboutItsUpAndStopsShortOfThePoles) {
  OrbitCamera camera = FrontCamera();
  camera.Circle(pi / 2, 0);
  EXPECT_TRUE(IsNear(EyeOf(camera), {-10, 0, 0}));
  camera.Circle(0, pi / 6);
  EXPECT_TRUE(IsNear(EyeOf(camera), {-10 * std::cos(pi / 6), 5, 0}));
  camera.Circle(0, 100);
  EXPECT_TRUE(IsNear(EyeOf(camera), {-10 * std::sin(0.01), 10 * std::cos(0.01), 0}));

  OrbitCamera z_up(
      ViewWith({{"eye", "1,-5,5"}, {"target", "1,0,0"}, {"up", "0,0,2"}, {"fov", "9"}}),
      TestBounds());
  z_up.Circle(pi / 2, 0);
  EXPECT_TRUE(IsNear(EyeOf(z_up), {-4, 0, 5}));
}

TEST(OrbitCameraTest, AFilesTiltedCameraTurnsAboutTheVerticalButARolledOneDoesNot) {
  const auto axis = [](const char* eye, const char* up) {
    return TurningAxis(ViewWith({{"eye", eye}, {"target", "0,0,0"}, {"up", up}}).camera());
  };
  EXPECT_TRUE(IsNear(axis("0,3,4", "0,4,-3"), {0, 1, 0}));
  EXPECT_TRUE(IsNear(axis("0,0,4", "3,4,0"), {0.6, 0.8, 0}));
  EXPECT_TRUE(IsNear(axis("0,3,4", "0,-4,3"), {0, -0.8, 0.6}));
  EXPECT_TRUE(IsNear(axis("0,5,0", "0,0,-1"), {0, 0, -1}));
}

TEST(OrbitCameraTest, PanMovesTheTargetByTheStepAndLookKeepsTheEye) {
  for (int seed = 0; seed < kSeeds; ++seed) {
    RandomView random(seed);
    OrbitCamera camera(random.view, TestBounds());
    const Triple target = camera.pose.target;
    const Triple step = {random.Between(-1, 1), random.Between(-1, 1)};
    const Triple expected = Shown(camera, target) + step;
    camera.Pan({step.x, step.y});
    EXPECT_TRUE(IsNear(Shown(camera, target), expected, kSurveyRounding)) << seed;
    const Triple eye = EyeOf(camera);
    camera.Look(step.x, step.y);
    EXPECT_TRUE(IsNear(EyeOf(camera), eye, kSurveyRounding)) << seed;
  }
}

TEST(OrbitCameraTest, ZoomHasLimitsAndLeavesAnOrthographicEyeAlone) {
  OrbitCamera camera = FrontCamera();
  camera.Zoom(0, {});
  EXPECT_TRUE(IsNear(EyeOf(camera), {0, 0, 0.0015}));
  camera.Zoom(1e300, {});
  EXPECT_TRUE(IsNear(EyeOf(camera), {0, 0, 1500}));

  OrbitCamera plan(
      ViewWith({{"eye", "0,9,0"}, {"target", "0,0,0"}, {"up", "0,0,-1"}, {"ortho", "8"}}),
      TestBounds());
  plan.Zoom(0.25, {0.5, 0});
  EXPECT_EQ(plan.Message(TestSize()).orthographic_height(), 2);
  EXPECT_TRUE(IsNear(EyeOf(plan), {3, 9, 0}));
}

TEST(OrbitCameraTest, FocusComesNearerAlongTheRayThatMetThePoint) {
  for (int seed = 0; seed < kSeeds; ++seed) {
    const RandomView random(seed);
    OrbitCamera camera(random.view, TestBounds());
    const v1::Camera& before = random.view.camera();
    const Triple sight = random.point - Triple::Of(before.eye());
    if (sight.Unit().Cross(Triple::Of(before.up()).Unit()).Length() < 0.011) continue;  // The pole.
    camera.Focus(random.point);
    const v1::Camera after = camera.Message(TestSize());
    EXPECT_TRUE(IsNear(Triple::Of(after.target()), random.point)) << seed;
    if (before.has_orthographic_height()) {
      EXPECT_NEAR(after.orthographic_height(), 0.6 * before.orthographic_height(), 1e-9) << seed;
      EXPECT_TRUE(
          IsNear(Shown(before, EyeOf(camera)), Shown(before, random.point), kSurveyRounding));
    } else {
      EXPECT_TRUE(IsNear(EyeOf(camera), random.point - sight * 0.6, kSurveyRounding)) << seed;
      EXPECT_NEAR(after.fov_degrees(), before.fov_degrees(), 1e-9);
    }
  }
}

TEST(OrbitCameraTest, ACalibratedLensScalesWithThePicture) {
  const OrbitCamera camera(ViewWith({{"eye", "0,0,1"},
                                     {"target", "0,0,0"},
                                     {"up", "0,1,0"},
                                     {"intrinsics", "100,120,59.5,29.5"},
                                     {"size", "200x150"}}),
                           TestBounds());
  const v1::Intrinsics lens = camera.Message(TestSize()).intrinsics();
  EXPECT_TRUE(IsNear({lens.fx(), lens.fy()}, {200, 240}));
  EXPECT_TRUE(IsNear({lens.cx(), lens.cy()}, {119.5, 59.5}));
}

class MotionTest : public testing::Test {
 protected:
  MotionTest() { motion_.Place(FrontCamera()); }

  OrbitCamera AtRest() {
    motion_.Advance(2);
    EXPECT_FALSE(motion_.moving());
    return *motion_.shown();
  }

  void Drag(const ScreenPoint& from, const ScreenPoint& to, bool pans) {
    gestures_.Press(0, from, pans);
    gestures_.Move(0, to);
    EXPECT_FALSE(gestures_.Release(0, 0));
  }

  CameraMotion motion_;
  Gestures gestures_{motion_};
};

TEST_F(MotionTest, ThePointUnderTheCursorStaysThereThroughoutAZoom) {
  for (int seed = 0; seed < kSeeds; ++seed) {
    RandomView random(seed);
    motion_.Place(OrbitCamera(random.view, TestBounds()));
    const Triple cursor = Shown(random.view.camera(), random.point);
    const double height = motion_.shown()->pose.height;
    double notches = 0;
    for (int step = 0; step < 8; ++step) {
      const double more = random.Between(-1, 1);
      notches += more;
      gestures_.Wheel(more, {cursor.x, cursor.y});
      motion_.Advance(random.Between(0, 0.05));
      EXPECT_TRUE(IsNear(Shown(*motion_.shown(), random.point), cursor, kSurveyRounding)) << seed;
    }
    EXPECT_NEAR(AtRest().pose.height, height * std::pow(1.15, -notches), 1e-9);
  }
}

TEST_F(MotionTest, TheWayIsTheSameAtAnyFrameRate) {
  for (int seed = 0; seed < 60; ++seed) {
    const auto eyes_at = [&](int frames_per_tenth) {
      RandomView random(seed);
      CameraMotion motion;
      motion.Place(OrbitCamera(random.view, TestBounds()));
      std::vector<Triple> eyes;
      for (int tenth = 0; tenth < 12; ++tenth) {
        const Triple way = random.Direction();
        motion.Glide([&](OrbitCamera& camera) {
          camera.Circle(way.x, way.y);
          camera.Pan({way.y, way.z});
          camera.Zoom(1 + way.z / 4, {way.x, way.y});
        });
        motion.Fly(tenth % 3 == 0 ? Triple{} : way, tenth % 2 == 0);
        for (int i = 0; i < frames_per_tenth; ++i) motion.Advance(0.1 / frames_per_tenth);
        eyes.push_back(EyeOf(*motion.shown()));
      }
      return eyes;
    };
    const std::vector<Triple> slow = eyes_at(1);
    const std::vector<Triple> fast = eyes_at(24);
    for (size_t i = 0; i < slow.size(); ++i) EXPECT_TRUE(IsNear(slow[i], fast[i], 1e-6)) << seed;
  }
}

TEST_F(MotionTest, ADragGlidesTheLongWayRoundAndComesToAnExactRest) {
  Drag({-1, 0}, {1, 0}, false);  // Six radians.
  EXPECT_TRUE(IsNear(EyeOf(*motion_.shown()), {0, 0, 10}));
  motion_.Advance(0.07 * std::log(2));
  EXPECT_TRUE(IsNear(EyeOf(*motion_.shown()), {-10 * std::sin(3), 0, 10 * std::cos(3)}));
  motion_.Advance(0.7);
  EXPECT_FALSE(motion_.moving());
  EXPECT_TRUE(IsNear(EyeOf(*motion_.shown()), {-10 * std::sin(6), 0, 10 * std::cos(6)}, 1e-12));
}

TEST_F(MotionTest, FliesHalfTheTargetsDistanceASecondAndADragSteers) {
  motion_.Fly({0, 0, 1}, false);
  motion_.Advance(1);
  motion_.Fly({1, 1, 0}, true);
  motion_.Advance(std::sqrt(0.5));
  motion_.Fly({}, false);
  EXPECT_TRUE(IsNear(EyeOf(AtRest()), {10, 10, 5}));

  motion_.Fly({0, 0, 1}, false);
  Drag({0, 0}, {pi / 3, 0}, false);
  motion_.Advance(1);
  motion_.Fly({}, false);
  EXPECT_TRUE(IsNear(EyeOf(AtRest()), {15, 10, 5}));
}

TEST_F(MotionTest, MovesWaitForACameraThatTheSceneHolds) {
  motion_.Release();
  EXPECT_FALSE(motion_.needs_camera());
  Drag({0, 0}, {0.1, 0.2}, true);
  EXPECT_TRUE(motion_.needs_camera());
  EXPECT_FALSE(motion_.shown());
  motion_.Place(FrontCamera());
  EXPECT_TRUE(IsNear(EyeOf(AtRest()), {-2, 4, 10}));
}

TEST_F(MotionTest, WhatTwoFingersTouchFollowsThem) {
  const Triple left = {-2, 2, 0};
  const Triple right = {4, 2, 0};
  gestures_.Press(7, {-0.1, -0.1}, false);
  gestures_.Press(3, {0.2, -0.1}, false);
  gestures_.Move(7, {-0.3, -0.1});
  gestures_.Move(3, {0.6, -0.1});
  EXPECT_FALSE(gestures_.Release(7, 0));
  EXPECT_FALSE(gestures_.Release(3, 0));
  EXPECT_TRUE(IsNear(Shown(AtRest(), left), {-0.3, -0.1}));
  EXPECT_TRUE(IsNear(Shown(AtRest(), right), {0.6, -0.1}));
}

TEST_F(MotionTest, TellsClicksFromDoubleClicksAndNeitherMovesTheCamera) {
  const auto is_second = [&](double x, double now) {
    gestures_.Press(0, {x, 0}, false);
    gestures_.Move(0, {x + 0.004, 0});
    return gestures_.Release(0, now).value().is_second;
  };
  EXPECT_FALSE(is_second(0, 0));
  EXPECT_TRUE(is_second(0.01, 0.2));
  EXPECT_FALSE(is_second(0.01, 0.3));  // A third begins anew.
  EXPECT_FALSE(is_second(0.01, 2));
  EXPECT_FALSE(is_second(0.3, 2.1));
  gestures_.Press(0, {}, false);
  gestures_.Cancel();
  gestures_.Move(0, {1, 1});
  EXPECT_FALSE(gestures_.Release(0, 3));
  EXPECT_FALSE(motion_.moving());
}

}  // namespace
}  // namespace afar
