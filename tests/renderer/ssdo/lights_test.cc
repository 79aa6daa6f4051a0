#include <cmath>

#include "renderer/base/vector_message.h"
#include "tests/renderer/ssdo/box_world.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

struct ShadowCounts {
  int lost = 0;  // Lit in the picture, and shadowed by rays.
  int wrongly_dark = 0;
  int lit = 0;  // By rays.
};

// Over the ground. `to_light` gives the way from a point to the light.
ShadowCounts CountShadows(const std::vector<MatteBox>& boxes, const BoxPicture& picture,
                          const std::function<Vec3d(const Vec3d&)>& to_light) {
  ShadowCounts counts;
  picture.ForEachPixel(boxes, [&](const Vec3& light, const BoxHit& hit) {
    if (hit.box != 0 || hit.normal.y == 0) return;
    const bool is_lit = IsOpenTowards(boxes, hit, to_light(hit.point), 1);
    counts.lit += is_lit ? 1 : 0;
    counts.lost += !is_lit && light.x > 0 ? 1 : 0;
    counts.wrongly_dark += is_lit && light.x == 0 ? 1 : 0;
  });
  return counts;
}

// Low tiles, on a ground so wide that the sun's map is coarse.
std::vector<MatteBox> LowTiles() {
  std::vector<MatteBox> boxes = {GroundBox(16)};
  for (const float x : {-0.8f, 0.0f, 0.8f}) {
    for (const float z : {-0.6f, 0.2f})
      boxes.push_back({{x, -0.01f, z}, {x + 0.3f, 0.05f, z + 0.4f}});
  }
  return boxes;
}

// The sun's visibility in the first frame, as a picture.
BoxPicture SunVisibility(const TestScene& scene, const std::string& options) {
  BoxPicture picture(scene, options + " set=refine.samples=1");
  Renderer renderer(scene.scene());
  Must(renderer.SetView(ViewOf(options)));
  Must(renderer.RenderFrame());
  const Frame& frame = *renderer.last_frame();
  const auto blocks = Must(frame.buffers.Download(kSunVisibility));
  for (uint32_t i = 0; i < frame.grid.width * frame.grid.height; ++i) {
    const uint32_t item = frame.grid.Item(i % frame.grid.width, i / frame.grid.width);
    picture.image.values[size_t{i} * 3] = LoadValue<float>(blocks.data(), item);
  }
  return picture;
}

constexpr char kGrazingSun[] =
    "sun { direction { x: 1 y: 0.2 z: 0.2 } } shadow { resolution: 256 }";
constexpr char kAboveTiles[] = "eye=0,3,1.5 target=0,0,0 fov=35 size=256x192 ";
Vec3d ToGrazingSun(const Vec3d& /*point*/) { return {100, 20, 20}; }

TEST(BiasRepair, RestoresTheShadowsThatAGrazingSunsMapLoses) {
  const std::vector<MatteBox> boxes = LowTiles();
  const TestScene scene(SourceOf(boxes), kGrazingSun);
  const auto count = [&](const std::string& settings) {
    return CountShadows(
        boxes, SunVisibility(scene, kAboveTiles + SsdoWith("mode=none " + settings)), ToGrazingSun);
  };
  const ShadowCounts before = count("");
  ASSERT_GT(before.lost, 1000);
  for (const char* settings : {"repair=on shadow_steps=16", "repair=on shadow_steps=16 layers=2"}) {
    const ShadowCounts after = count(settings);
    std::printf("%s: %d of %d still lost; %d more of %d wrongly dark\n", settings, after.lost,
                before.lost, after.wrongly_dark - before.wrongly_dark, after.lit);
    EXPECT_LT(after.lost, before.lost / 5);
    EXPECT_LT(after.wrongly_dark - before.wrongly_dark, after.lit / 100);
  }
}

TEST(ContactShadows, TheSunsNeedNoMap) {
  const std::vector<MatteBox> boxes = LowTiles();
  const TestScene scene(SourceOf(boxes), kGrazingSun);
  const auto count = [&](const std::string& settings) {
    const std::string options = std::string(kAboveTiles) + "set=shadow.enabled=false";
    return CountShadows(boxes, SunVisibility(scene, options + SsdoWith("mode=none " + settings)),
                        ToGrazingSun);
  };
  const ShadowCounts found = count("contact_shadows=true radius_meters=0.4 fade=0 shadow_steps=32");
  EXPECT_LT(found.lost, count("").lost / 10);
  EXPECT_LT(found.wrongly_dark, found.lit / 100);
}

TEST(ContactShadows, APointLampsHaveTheRightShapeWithTwoLayers) {
  const std::vector<MatteBox> boxes = {GroundBox(3), {{-0.3f, 0.3f, -0.3f}, {0.3f, 0.5f, 0.3f}}};
  SceneSource source = SourceOf(boxes);
  source.lamps.push_back({{.position = {1.2f, 1.5f, -0.4f}}});
  const TestScene scene(source);
  const auto wrong = [&](const std::string& settings) {
    const BoxPicture picture(
        scene,
        "eye=0,3,2.5 target=-0.2,0,0 fov=35 size=128x128 no-default-lights "
        "set=shadow.enabled=false set=refine.samples=1" +
            SsdoWith("mode=none radius_meters=1 fade=0 thickness=1000 shadow_steps=32 " +
                     settings));
    const ShadowCounts counts = CountShadows(boxes, picture, [](const Vec3d& point) {
      return Vec3d{1.2, 1.5, -0.4} - point;
    });
    return counts.lost + counts.wrongly_dark;
  };
  const int two_layers = wrong("contact_shadows=true layers=2");
  EXPECT_LT(two_layers, wrong("") / 10);
  EXPECT_LT(two_layers, wrong("contact_shadows=true") / 2);
}

Vec3 WarmAndColdSky(const Vec3& direction) {
  return {1 + 0.8f * direction.x, 1, 1 - 0.8f * direction.x};
}

// The error of the ground's pixels against rays of any length, over their mean.
double GroundError(const std::vector<MatteBox>& boxes, const BoxPicture& picture) {
  double squares = 0;
  double sum = 0;
  double count = 0;
  picture.ForEachPixel(boxes, [&](const Vec3& light, const BoxHit& hit) {
    if (hit.box != 0) return;
    const Vec3 traced = SkyLightAt(boxes, hit, WarmAndColdSky, 1e30);
    squares += Dot(light - traced, light - traced);
    sum += traced.x + traced.y + traced.z;
    count += 3;
  });
  return std::sqrt(squares * count) / sum;
}

TEST(NaturalIllumination, FindsARoofThatIsOutOfThePicture) {
  const std::vector<MatteBox> boxes = {GroundBox(3), {{-2, 2, -2}, {0.5f, 2.2f, 2}}};
  const TestScene scene = SceneUnder(WarmAndColdSky, SourceOf(boxes));
  const auto error = [&](const std::string& settings) {
    return GroundError(boxes, BoxPicture(scene, "eye=0,1.5,2 target=0,0,0 size=32x24" +
                                                    SsdoWith("mode=directional " + settings)));
  };
  const double with_lights = error("sky_lights=16 light_resolution=128");
  std::printf("under a roof: %.4f, and %.4f with 256 lights\n", error(""), with_lights);
  EXPECT_LT(with_lights, 0.03);
  EXPECT_GT(error(""), 0.2);
}

TEST(NaturalIllumination, TheRepairRestoresWhatCoarseMapsLose) {
  const std::vector<MatteBox> boxes = LowTiles();
  const TestScene scene = SceneUnder(WarmAndColdSky, SourceOf(boxes));
  const auto error = [&](const std::string& repair) {
    return GroundError(boxes,
                       BoxPicture(scene, "eye=0.15,1,0.6 target=0.15,0,0.1 fov=45 size=64x48" +
                                             SsdoWith("mode=none spacing=1 sky_lights=16 "
                                                      "light_resolution=16 repair=" +
                                                      repair)));
  };
  const double repaired = error("on");
  const double plain = error("off");
  std::printf("coarse maps: %.4f, and %.4f repaired\n", plain, repaired);
  EXPECT_LT(repaired, plain * 0.6);
}

TEST(InstantRadiosity, CarriesTheSunsBounceAsRaysDo) {
  // The sun lights the ground. The camera sees only the wall's shaded side, part of which a low
  // wall screens.
  const std::vector<MatteBox> boxes = {GroundBox(2, {0.8f, 0.4f, 0.1f}),
                                       {{-1.5f, 0, -1.5f}, {1.5f, 2, -1.2f}},
                                       {{-1.5f, 0, -0.6f}, {0, 0.6f, -0.5f}, {0, 0, 0}}};
  SceneSource source = SourceOf(boxes);
  const TestScene scene(source, "sun { direction { y: 1 z: -0.1 } }");
  const std::string view = "eye=0,1.4,2 target=0,1.2,-1.2 fov=22 size=32x16 ";
  const auto live = [&](const std::string& settings) {
    return scene.Linear(view +
                        SsdoWith("mode=none radius_meters=0.3 light_resolution=128 " + settings));
  };
  LinearImage bounce = live("bounce_lights=32");
  const LinearImage direct = live("");
  for (size_t i = 0; i < bounce.values.size(); ++i) bounce.values[i] -= direct.values[i];

  const Vec3d to_sun = UnitOf({0, 1, -0.1});
  const Vec3 sunlit = boxes[0].color * Daylight::ForSun(ToSingle(to_sun)).sun_irradiance *
                      static_cast<float>(to_sun.y / M_PI);
  LinearImage traced = {bounce.width, bounce.height, 3};
  BoxPicture(scene, view + "set=refine.samples=1")
      .ForEachPixel(boxes, [&](const Vec3&, const BoxHit& hit) {
        const auto sender = [&](const Vec3& direction) {
          const auto met = CastAtBoxes(boxes, hit.point + hit.normal * 1e-7, ToDouble(direction));
          return met && met->box == 0 && IsOpenTowards(boxes, *met, to_sun) ? sunlit : Vec3{};
        };
        const Vec3 light = SkyLightAt({}, hit, sender, 0);
        traced.values.insert(traced.values.end(), {light.x, light.y, light.z});
      });
  ASSERT_EQ(traced.values.size(), bounce.values.size());
  std::printf("512 bounce lights: %.4f\n", RelativeError(bounce, traced));
  EXPECT_LT(RelativeError(bounce, traced), 0.1);
}

TEST(InstantRadiosity, TheScreenBounceRestoresWhatTheClampTakes) {
  const std::vector<MatteBox> boxes = {GroundBox(2, {0.8f, 0.1f, 0.1f}),
                                       {{-1.5f, 0, -1.5f}, {1.5f, 2, -1.2f}}};
  const TestScene scene(SourceOf(boxes), "sun { direction { y: 1 z: -0.01 } }");
  const auto red = [&](const std::string& settings) {
    const Vec3 light =
        BoxPicture(scene, "eye=0,2,2 target=0,0.2,-1 fov=40 size=64x48" +
                              SsdoWith("light_resolution=128 steps=16 fade=0 " + settings))
            .MeanIn(boxes, {{-0.5f, 0.2f, -1.2f}, {0.5f, 0.4f, -1.2f}});
    return light.x - light.y;
  };
  const float unclamped = red("mode=none bounce_lights=32 radius_meters=0.1") - red("mode=none");
  const float base = red("mode=directional radius_meters=1");
  const float clamped = red("mode=directional bounce_lights=32 radius_meters=1") - base;
  const float restored = red("bounce_lights=32 radius_meters=1") - base;
  std::printf("near a sender: %.3f unclamped, %.3f clamped, %.3f restored\n", unclamped, clamped,
              restored);
  EXPECT_LT(clamped, 0.6f * unclamped);
  EXPECT_NEAR(restored, unclamped, 0.2f * unclamped);
}

}  // namespace
}  // namespace afar
