#include <absl/strings/str_cat.h>

#include <cmath>

#include "renderer/light/brdf.h"
#include "renderer/ssdo/peak_spacing.h"
#include "tests/renderer/ssdo/box_world.h"
#include "tests/support/status_matchers.h"
#include "tests/support/vector_matchers.h"

namespace afar {
namespace {

// The pixels whose ambient light is not, bit for bit, that of the open sky.
int CountChangedPixels(const TestScene& scene, const std::string& options) {
  Renderer renderer(scene.scene());
  Must(renderer.SetView(ViewOf(options)));
  int changed = 0;
  int seen = 0;
  for (int sample = 0; sample < 4; ++sample) {
    Must(renderer.RenderFrame());
    const Frame& frame = *renderer.last_frame();
    const auto visibility = Must(frame.buffers.Download(kVisibility));
    const auto surfaces = Must(frame.buffers.Download(kSurface));
    const auto ambient = Must(frame.buffers.Download(kBakedAmbient));
    for (uint32_t item = 0; item < frame.grid.ItemCount(); ++item) {
      if (LoadPixels<float>(visibility.data(), &VisibilityBlock::depth, item) == 0) continue;
      const Vec3 open = frame.daylight.Ambient(LoadSurface<float>(surfaces.data(), item).normal);
      changed += LoadValue<float>(ambient.data(), item) == PackRgb9e5(open) ? 0 : 1;
      ++seen;
    }
  }
  EXPECT_GT(seen, 1000);
  return changed;
}

SceneSource BumpySlope() {
  SceneSource source;
  source.textures.push_back(
      {.image = {2, 2, {0xffe080c0, 0xffe0c080, 0xffe08040, 0xffe04080}}, .srgb = false});
  Material bumpy = Matte({0.8f, 0.8f, 0.8f});
  bumpy.normal_texture = {.texture = 0, .u_axis = {9, 0}, .v_axis = {0, 9}};
  AddObject(source, Quad({-5, -1, -5}, {0, 1.5f, 10}, {10, 0.5f, 0}), bumpy);
  return source;
}

TEST(OpenSurfaces, KeepTheSkysLightBitForBit) {
  const TestScene slope(BumpySlope());
  SceneSource source;
  AddObject(source, Sphere({0, 0, 0}, 1.5f), Matte({1, 1, 1}));
  const TestScene ball(source);
  for (const char* preset : {"fast", "balanced", "best"}) {
    for (const char* eye : {"1,3,4", "-4,0.3,3", "0.1,6,0"}) {
      const std::string options = absl::StrCat("size=96x64 target=0,0,0 fov=60 eye=", eye,
                                               " set=quality.preset=", preset, SsdoWith());
      EXPECT_EQ(CountChangedPixels(slope, options), 0) << options;
      EXPECT_EQ(CountChangedPixels(ball, options), 0) << options;
    }
  }
}

TEST(OpenSurfaces, TheStairsOfVoxelsDoNotShadeEachOther) {
  const TestScene slope(BumpySlope(), "voxel { resolution: 64 }");
  EXPECT_EQ(CountChangedPixels(slope, "mode=voxel size=96x64 eye=1,3,4 target=0,0,0 fov=40" +
                                          SsdoWith("radius_meters=2")),
            0);
}

TEST(OpenSurfaces, APlaneShowsItsAlbedoTimesTheSky) {
  const TestScene scene = SceneUnder(WhiteSky, SourceOf({GroundBox(4, {0.8f, 0.5f, 0.2f})}));
  EXPECT_TRUE(IsNear(scene.MeanColor("eye=0,2,1 target=0,0,0 size=32x32 set=refine.samples=1" +
                                     SsdoWith("directions=256")),
                     {0.8f, 0.5f, 0.2f}, 0.004f));
}

// The share of the sky that a wall hides at `k` radii from its foot. It is seen from above, where
// one depth layer holds all of it.
class WallTest : public testing::Test {
 protected:
  float Hidden(float k, const std::string& settings) const {
    const BoxPicture picture(
        scene_,
        "eye=0.5,5,0 target=0.5,0,0 up=0,0,-1 ortho=2.5 size=160x160 "
        "set=refine.samples=4" +
            SsdoWith("mode=directional radius_meters=1 thickness=1000 spacing=1 " + settings));
    return 1 - picture.MeanIn(boxes_, {{k - 0.01f, 0, -0.25f}, {k + 0.01f, 0, 0.25f}}).x;
  }

  const std::vector<MatteBox> boxes_ = {GroundBox(4), {{-3, 0, -4}, {0, 2, 4}}};
  const TestScene scene_ = SceneUnder(WhiteSky, SourceOf(boxes_));
};

double HiddenFromRays(double k) { return (std::acos(k) - k * std::sqrt(1 - k * k)) / M_PI; }

TEST_F(WallTest, OneStepMeetsItsClosedForm) {
  for (const float k : {0.25f, 0.5f}) {
    const double s = std::sqrt(1 - k * k);
    const double expected = (std::acos(k) + k * s - 2 * k * std::log((1 + s) / k)) / M_PI;
    const float hidden = Hidden(k, "fade=0 steps=1 directions=256");
    std::printf("one step at %.2f: %.4f, and %.4f in closed form\n", k, hidden, expected);
    EXPECT_NEAR(hidden, expected, 0.01);
  }
}

TEST_F(WallTest, ManyStepsMeetTheRaysClosedForm) {
  for (const float k : {0.25f, 0.5f}) {
    const float hidden = Hidden(k, "fade=0 steps=64 directions=16");
    std::printf("64 steps at %.2f: %.4f, and %.4f by rays\n", k, hidden, HiddenFromRays(k));
    EXPECT_NEAR(hidden, HiddenFromRays(k), 0.01);
  }
}

TEST_F(WallTest, TheFadeWeighsBlockersByASmoothStep) {
  // Each shell of the fading half adds what rays of its length find, by the step's slope there.
  double expected = 0;
  for (int shell = 0; shell < 100; ++shell) {
    const double t = (shell + 0.5) / 100;
    expected += 6 * t * (1 - t) * HiddenFromRays(0.5 / (1 - t / 2)) / 100;
  }
  EXPECT_NEAR(Hidden(0.5f, "fade=0.5 steps=64 directions=16"), expected, 0.01);
}

Vec3 RedAndBlueSky(const Vec3& direction) {
  const auto lobe = [&](float x) {
    return 4 * FifthPower(Max(Dot(direction, {x, 0.6f, 0}), 0.0f));
  };
  return {0.1f + lobe(-0.8f), 0.1f, 0.1f + lobe(0.8f)};
}

TEST(DirectionalOcclusion, ShadowsTakeTheColourOfTheSkyThatIsLeft) {
  const std::vector<MatteBox> boxes = {GroundBox(4), {{-0.4f, 0, -1}, {0.4f, 0.7f, 1}}};
  const TestScene scene = SceneUnder(RedAndBlueSky, SourceOf(boxes));
  const std::string view = "eye=0,6,0.5 target=0,0,0 fov=40 size=96x96";
  const std::string settings = "radius_meters=2 fade=0 thickness=1000 steps=16 mode=";
  const BoxPicture colored(scene, view + SsdoWith(settings + "directional"));
  const BoxPicture grey(scene, view + SsdoWith(settings + "ambient"));
  for (const float x : {-0.75f, 0.75f}) {
    const Box region = {{x - 0.1f, 0, -0.2f}, {x + 0.1f, 0, 0.2f}};
    Vec3 traced = {};
    colored.ForEachPixel(boxes, [&](const Vec3& /*light*/, const BoxHit& hit) {
      if (IsIn(region, hit.point)) traced += SkyLightAt(boxes, hit, RedAndBlueSky, 2);
    });
    const Vec3 shadow = colored.MeanIn(boxes, region);
    std::printf("red over blue: %.3f, and %.3f by rays\n", shadow.x / shadow.z,
                traced.x / traced.z);
    EXPECT_NEAR(shadow.x / shadow.z / (traced.x / traced.z), 1, 0.15);
    // The open floor's ratio is 1.
    EXPECT_GT(x < 0 ? shadow.x / shadow.z : shadow.z / shadow.x, 2);
    const Vec3 dull = grey.MeanIn(boxes, region);
    EXPECT_NEAR(dull.x / dull.z, 1, 0.02);
    EXPECT_LT(dull.y, 0.085f);
  }
}

TEST(DirectionalOcclusion, LayersAndCamerasConvergeToRays) {
  const std::vector<MatteBox> boxes = {GroundBox(3),
                                       {{-1.2f, -0.1f, -0.6f}, {-0.5f, 1, 0.1f}},
                                       {{0.1f, 0.4f, -0.3f}, {1.1f, 0.6f, 0.6f}},
                                       {{-0.3f, -0.1f, -1.3f}, {0.9f, 0.5f, -0.9f}}};
  const TestScene scene = SceneUnder(WhiteSky, SourceOf(boxes));
  std::vector<float> traced;
  const auto error = [&](const std::string& settings) {
    const BoxPicture picture(scene,
                             "eye=1,3,4 target=0,0.2,0 fov=35 size=96x72 set=refine.samples=4" +
                                 SsdoWith("mode=directional radius_meters=1 fade=0 spacing=1 "
                                          "steps=24 directions=8 " +
                                          settings));
    double squares = 0;
    double sum = 0;
    size_t count = 0;
    picture.ForEachPixel(boxes, [&](const Vec3& light, const BoxHit& hit) {
      if (count == traced.size()) traced.push_back(SkyLightAt(boxes, hit, WhiteSky, 1).x);
      squares += Square(light.x - traced[count]);
      sum += traced[count++];
    });
    const double relative = std::sqrt(squares * static_cast<double>(count)) / sum;
    std::printf("%-20s %.4f\n", settings.c_str(), relative);
    return relative;
  };
  const double one_layer = error("layers=1");
  EXPECT_LT(error("layers=4"), one_layer / 2);
  EXPECT_LT(error("cameras=4"), one_layer / 2);
  EXPECT_LT(error("layers=4 cameras=4"), std::min(0.05, one_layer / 2));
}

TEST(DirectionalOcclusion, ASecondLayerOrAThicknessRemovesTheHaloOfAFloatingBar) {
  const std::vector<MatteBox> boxes = {GroundBox(4), {{-2, 1.5f, -0.15f}, {2, 1.7f, 0.15f}}};
  const TestScene scene = SceneUnder(WhiteSky, SourceOf(boxes));
  const auto halo = [&](const std::string& settings) {
    const BoxPicture picture(scene, "eye=0,6,0.5 target=0,0,0 fov=30 size=64x64" +
                                        SsdoWith("mode=directional radius_meters=1 " + settings));
    return 1 - picture.MeanIn(boxes, {{-1, 0, -0.7f}, {1, 0, 0.4f}}).x;
  };
  const float one_layer = halo("thickness=1000");
  std::printf("halo: %.4f, with two layers %.4f, by default %.4f\n", one_layer,
              halo("thickness=1000 layers=2"), halo(""));
  EXPECT_GT(one_layer, 0.08f);
  EXPECT_LT(halo("thickness=1000 layers=2"), one_layer / 10);
  EXPECT_LT(halo(""), one_layer / 10);
}

TEST(PeakSpacing, IsThePeriodOfAnEggCrate) {
  constexpr uint32_t kSide = 161;
  for (const float period : {1.0f, 2.0f}) {
    SourceMesh crate;
    for (uint32_t i = 0; i < kSide * kSide; ++i) {
      const float x = ToFloat(i % kSide) / 10;
      const float z = ToFloat(i / kSide) / 10;
      const float y = std::sin(2 * kPi * x / period) + std::sin(2 * kPi * z / period);
      crate.positions.push_back({x, y * 0.05f, z});
      if (i % kSide > 0 && i >= kSide) {
        crate.indices.insert(crate.indices.end(),
                             {i, i - kSide, i - 1, i - 1, i - kSide, i - kSide - 1});
      }
    }
    SceneSource source;
    AddObject(source, crate);
    // The border adds some peaks.
    EXPECT_NEAR(PeakSpacing(MustBuild(source).View()), period, 0.12f * period);
  }
}

}  // namespace
}  // namespace afar
