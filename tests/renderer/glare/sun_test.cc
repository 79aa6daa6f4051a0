#include "tests/renderer/glare/lamp_scene.h"
#include "tests/support/devices.h"

namespace afar {
namespace {

// The sun stands 45 degrees high over -z. A wall of no colour hides all of the sky where x < 0.
class GlareSun : public testing::Test {
 protected:
  static SceneSource Wall() {
    SceneSource scene;
    AddObject(scene, Quad({-50, -50, -10}, {50, 0, 0}, {0, 100, 0}), Matte({0, 0, 0}));
    return scene;
  }

  // The luminance that the sun adds to a view along it from `x`, as an irradiance.
  double Added(int x, double fov, const std::string& more = "") const {
    const std::string view = absl::StrCat(
        "size=64x64 set=refine.samples=8 eye=", x, ",0,0 target=", x, ",1,-1 fov=", fov,
        GlareOptions("radius=0.3 pattern_texels=128 pupil_millimeters=2"), more);
    const double pixel = 2 * std::tan(fov / 360 * kPi) / 64;
    return (TotalLuminance(scene_.Linear(view)) -
            TotalLuminance(scene_.Linear(view + " set=glare.sun=false"))) *
           pixel * pixel;
  }

  const double irradiance_ = Luminance(Daylight::ForSun(Normalize(Vec3{0, 1, -1})).sun_irradiance);
  TestScene scene_{Wall(), "sun { direction { x: 0 y: 1 z: -1 } }"};
};

TEST_F(GlareSun, BringsItsIrradianceWhetherItIsWiderThanAPixelOrNot) {
  for (const int fov : {2, 20, 60}) {
    EXPECT_NEAR(Noted(absl::StrCat("fov", fov), Added(5, fov) / irradiance_), 1, 0.03) << fov;
  }
}

TEST_F(GlareSun, AWallHidesItOrHalfOfIt) {
  for (const char* mode : {"mode=mesh", "mode=reference", "set=refine.overscan=0.25"}) {
    EXPECT_NEAR(Added(0, 4, mode) / irradiance_, 0.5, 0.03) << mode;
    EXPECT_EQ(Added(-5, 4, mode), 0) << mode;
  }
}

TEST_F(GlareSun, NeedsASkyAndAHorizonBelowIt) {
  EXPECT_EQ(Added(5, 20, "set=background.transparent=true"), 0);
  EXPECT_EQ(Added(5, 20, "no-default-lights"), 0);
  EXPECT_EQ(Added(5, 20, "target=5,-1,1"), 0);
  EXPECT_EQ(Added(5, 20, "set=lights.sun_raise_degrees=-90 target=5,-1,-1"), 0);
}

TEST_F(GlareSun, IsTheSameOnTheStrictDevice) {
  const double on_cpu = Added(0, 4, "set=refine.samples=2");
  scene_.MoveTo(std::move(AllTestDevices().front()));
  EXPECT_EQ(Added(0, 4, "set=refine.samples=2"), on_cpu);
  EXPECT_GT(Added(0, 4, "set=refine.samples=1 mode=reference"), 0);
}

}  // namespace
}  // namespace afar
