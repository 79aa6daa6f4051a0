#include "tests/renderer/ssdo/box_world.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr Vec3 kRed = {0.9f, 0.05f, 0.05f};

Vec3 BounceIn(const TestScene& scene, const std::vector<MatteBox>& boxes, const Box& region,
              const std::string& view, const std::string& settings) {
  return BoxPicture(scene, view + SsdoWith(settings)).MeanIn(boxes, region) -
         BoxPicture(scene, view + SsdoWith(settings + " mode=directional")).MeanIn(boxes, region);
}

TEST(ScreenBounce, HasTheSendersHueAndFallsWithDistance) {
  const std::vector<MatteBox> boxes = {GroundBox(4), {{-2, 0, -4}, {0, 3, 4}, kRed}};
  const TestScene scene = SceneUnder(WhiteSky, SourceOf(boxes));
  const auto bounce = [&](float x, const std::string& more = "") {
    return BounceIn(scene, boxes, {{x - 0.1f, 0, -0.5f}, {x + 0.1f, 0, 0.5f}},
                    "eye=4,3,0 target=0.5,0.3,0 size=64x64", "radius_meters=1 " + more);
  };
  const Vec3 near = bounce(0.2f);
  EXPECT_GT(near.x, 0.08f);
  EXPECT_NEAR(near.y / near.x, kRed.y / kRed.x, 0.02f);
  EXPECT_LT(bounce(0.6f).x, near.x / 2);
  EXPECT_EQ(bounce(1.6f).x, 0);
  EXPECT_NEAR(bounce(0.2f, "bounce_strength=2").x, 2 * near.x, 0.004f);
}

TEST(ScreenBounce, MakesNoLightInAWhiteFurnace) {
  const std::vector<MatteBox> boxes = {
      GroundBox(4), {{-2, 0, -4}, {0, 3, 4}}, {{-2, 0, -2}, {4, 3, -1}}};
  const TestScene scene = SceneUnder(WhiteSky, SourceOf(boxes));
  float darkest = 1;
  BoxPicture(scene, "eye=3,2,2 target=0,0.3,-1 size=64x64" + SsdoWith("radius_meters=1"))
      .ForEachPixel(boxes, [&](const Vec3& light, const BoxHit& /*hit*/) {
        EXPECT_LT(light.x, 1.005f);
        darkest = Min(darkest, light.x);
      });
  // One bounce gives back only a part of what the corner hides.
  EXPECT_LT(darkest, 0.85f);
}

TEST(ScreenBounce, TheSunALampAndAGlowAllSendIt) {
  const std::vector<MatteBox> boxes = {GroundBox(4), {{-2, 0, -4}, {0, 3, 4}, kRed}};
  const auto bounce = [&](const TestScene& scene, const std::string& more) {
    return BounceIn(scene, boxes, {{0.1f, 0, -0.5f}, {0.4f, 0, 0.5f}},
                    "eye=4,3,0 target=0.5,0.3,0 size=48x48 " + more, "radius_meters=1");
  };
  const float from_behind =
      bounce(TestScene(SourceOf(boxes), "sun { direction { x: -1 y: 1 } }"), "").x;
  EXPECT_GT(bounce(TestScene(SourceOf(boxes), "sun { direction { x: 1 y: 1 } }"), "").x,
            3 * from_behind);

  SceneSource lamp_lit = SourceOf(boxes);
  lamp_lit.lamps.push_back({{.position = {1, 1, 0}, .intensity = {4, 4, 4}}});
  EXPECT_GT(bounce(TestScene(lamp_lit), "no-default-lights").x, 0.05f);
  // Bounce lights carry only the sun's light, so here they must take nothing away.
  EXPECT_EQ(bounce(TestScene(lamp_lit), "no-default-lights set=ssdo.bounce_lights=4").x,
            bounce(TestScene(lamp_lit), "no-default-lights").x);

  SceneSource glowing = SourceOf(boxes);
  glowing.materials[1] = Glowing({0, 1, 0});
  EXPECT_GT(bounce(TestScene(glowing), "no-default-lights").y, 0.15f);
}

TEST(ScreenBounce, CamerasAndLayersFindAHiddenColumn) {
  const std::vector<MatteBox> boxes = {GroundBox(3),
                                       {{-0.3f, -0.1f, 0.5f}, {0.3f, 2, 0.8f}},
                                       {{-0.25f, -0.1f, -0.5f}, {0.25f, 1, 0}, kRed}};
  const TestScene scene = SceneUnder(WhiteSky, SourceOf(boxes));
  const auto redness = [&](const Box& region, const std::string& more) {
    const Vec3 bounce = BounceIn(
        scene, boxes, region, "eye=0,2.5,5 target=0,0.3,0 fov=25 size=64x64 set=refine.samples=4",
        "radius_meters=0.8 " + more);
    EXPECT_NEAR(bounce.y, bounce.z, 1e-3f);
    return bounce.x - bounce.y;
  };
  const Box beside = {{0.4f, 0, -0.4f}, {0.6f, 0, -0.1f}};
  EXPECT_EQ(redness(beside, ""), 0);
  EXPECT_GT(redness(beside, "cameras=4"), 0.02f);
  // Its front is the third layer.
  const Box ahead = {{0.38f, 0, 0.1f}, {0.5f, 0, 0.4f}};
  EXPECT_EQ(redness(ahead, ""), 0);
  EXPECT_GT(redness(ahead, "layers=4"), 0.005f);
}

TEST(ScreenBounce, ASecondLayerLetsABackFaceSendIt) {
  // The sun lights only the side of the wall that the camera cannot see.
  const std::vector<MatteBox> boxes = {GroundBox(3), {{-2, 0.02f, -0.3f}, {2, 0.8f, 0}, kRed}};
  const TestScene scene(SourceOf(boxes), "sun { direction { y: 0.3 z: -1 } }");
  const auto redness = [&](const std::string& more) {
    const Vec3 bounce =
        BounceIn(scene, boxes, {{-0.5f, 0, -0.8f}, {0.5f, 0, -0.6f}},
                 "eye=0,5,1.5 target=0,0,-0.3 fov=30 size=64x64", "radius_meters=1.5 " + more);
    return bounce.x - bounce.y;
  };
  EXPECT_LT(redness(""), 0.005f);
  EXPECT_GT(redness("layers=2"), 0.04f);
}

}  // namespace
}  // namespace afar
