#include <cmath>

#include "afar/v1/pack.pb.h"
#include "renderer/base/random.h"
#include "renderer/compile/compile.h"
#include "renderer/device/cpu_device.h"
#include "renderer/light/sun_track.h"
#include "renderer/pipeline/scene_parts.h"
#include "renderer/shadow/soft_resolution.h"
#include "renderer/shadow/stack_walk.h"
#include "renderer/shadow/sun_shadow_pass.h"
#include "tests/renderer/shadow/sun_picture.h"
#include "tests/support/devices.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// It has an odd number of blocks each way.
constexpr PixelGrid kPicture = {187, 123};
constexpr char kSun[] = "direction { x: -0.4 y: 0.8 z: 0.5 }";

SunPicture PictureOf(const TestScene& scene, const std::string& options = "",
                     float sun_parameter = kNoon) {
  return {*scene.scene(), kPicture, "eye=3,5,6 target=0,0,0 fov=45 " + options, sun_parameter};
}

// The share of a disc's light that arrives, by other rays for each pixel than the stack's.
float Traced(const SunPicture& picture, uint32_t item, float degrees, uint32_t ray_count) {
  Vec3 u;
  Vec3 v;
  CompleteBasis(picture.to_sun(), u, v);
  std::vector<Vec3> ways(ray_count);
  for (uint32_t i = 0; i < ray_count; ++i) {
    const Vec2 point = EvenPoint(item * 1000 + i);
    const Vec3 aside = u * std::cos(2 * kPi * point.y) + v * std::sin(2 * kPi * point.y);
    ways[i] = Normalize(picture.to_sun() + aside * (Sqrt(point.x) * std::tan(Radians(degrees))));
  }
  return picture.Traced(item, ways);
}

// A ground of 8 by 8 metres, and a roof over the part of it with z below -1.
SceneSource Roofed(float height) {
  SceneSource scene;
  AddObject(scene, Quad({-4, 0, -4}, {0, 0, 8}, {8, 0, 0}));
  AddObject(scene, Quad({-4, height, -4}, {0, 0, 3}, {8, 0, 0}));
  return scene;
}

TEST(SoftShadowTest, ConvergesToRayTracedShadows) {
  for (const auto& [seed, degrees] : {std::pair{1U, 2.0f}, {2U, 8.0f}}) {
    const TestScene scene(RandomScene(seed),
                          absl::StrCat("sun {", kSun, "} shadow { resolution: 2048 ",
                                       "soft { radius_degrees: ", degrees, "} }"));
    const SunPicture picture = PictureOf(scene);
    const std::vector<float> shown = picture.Shown(16);
    double squares = 0;
    int penumbra = 0;
    int wrong = 0;
    for (uint32_t i = 0; i < shown.size(); ++i) {
      // Few rays suffice where they all agree with what is shown.
      float traced = Traced(picture, i, degrees, 16);
      if (traced >= 0 && traced != shown[i]) traced = Traced(picture, i, degrees, 1000);
      if (traced > 0 && traced < 1) {
        squares += Square(shown[i] - traced);
        ++penumbra;
      } else if (traced >= 0 && Abs(shown[i] - traced) > 0.1f) {
        ++wrong;
      }
    }
    const double error = std::sqrt(squares / penumbra);
    RecordProperty(absl::StrCat("rms_", degrees), absl::StrCat(error));
    EXPECT_GT(penumbra, 200);
    EXPECT_LT(error, 0.03) << degrees;
    EXPECT_LE(wrong, shown.size() / 2000) << degrees;
  }
}

// Texels are 4 cm wide, and the sun is 14 degrees high. A lift of one along the normal would move
// the shadow by 16 cm.
TEST(SoftShadowTest, CoarseTexelsDoNotShiftAPenumbra) {
  const TestScene scene(Roofed(0.6f),
                        "sun { direction { x: 0.3 y: 0.25 z: -1 } } "
                        "shadow { resolution: 256 soft { radius_degrees: 3 } }");
  const SunPicture picture = PictureOf(scene);
  const std::vector<float> shown = picture.Shown(16);
  float excess = 0;
  float penumbra = 0;
  for (uint32_t i = 0; i < shown.size(); i += 3) {
    if (shown[i] == 0 || shown[i] == 1) continue;
    excess += shown[i] - Traced(picture, i, 3, 200);
    ++penumbra;
  }
  EXPECT_GT(penumbra, 200);
  EXPECT_NEAR(excess / penumbra, 0, 0.01f);
}

TEST(SoftShadowTest, FourPixelsOfAMovingPictureHoldSixteenSteps) {
  const TestScene scene(Roofed(2),
                        "sun { direction { x: 0.1 y: 1 z: -0.7 } } "
                        "shadow { resolution: 512 soft { radius_degrees: 12 } }");
  const SunPicture picture = PictureOf(scene);
  const std::vector<float> moving = picture.Shown(1);
  const std::vector<float> resting = picture.Shown(16);
  float of_pixels = 0;
  float of_fours = 0;
  for (uint32_t y = 0; y + 1 < kPicture.height; ++y) {
    for (uint32_t x = 0; x + 1 < kPicture.width; ++x) {
      float error = 0;
      for (uint32_t k = 0; k < 4; ++k) {
        const uint32_t item = kPicture.Item(x + k % 2, y + k / 2);
        error += (moving[item] - resting[item]) / 4;
        of_pixels += Square(moving[item] - resting[item]) / 4;
      }
      of_fours += Square(error);
    }
  }
  // In bands, neighbours have the same error, and the two would be equal.
  EXPECT_LT(Sqrt(of_fours), 0.5f * Sqrt(of_pixels));
}

TEST(SoftShadowTest, ChoosesAResolutionFromThePenumbrae) {
  const std::unique_ptr<Device> device = MakeCpuDevice();
  const Vec3 sun = Normalize(Vec3{0, 1, -0.75f});
  const auto choose = [&](float height, float degrees, const SoftLimits& limits) {
    const BuiltMesh mesh = MustBuild(Roofed(height));
    const CasterScene casters(mesh.View());
    const MapBuilder maps = Must(MapBuilder::Create(casters, *device));
    const BuiltShadowMap map = Must(maps.Build(casters.Fit(sun, 256, 8), [](double /*share*/) {}));
    EXPECT_NEAR(TypicalShadowDistance(map.View()), height / sun.y, 0.06f);
    const std::vector<Vec3> points = PointsOnSun(sun, Radians(degrees), 4);
    return Must(ChooseSoftResolution(casters, maps, StackBuilder(casters, maps, *device),
                                     {sun, Radians(degrees), points}, limits));
  };
  // On a map 8 m wide, the first penumbra spans 45 texels of 2,048.
  EXPECT_EQ(choose(1, 4, {16384}), 2048);
  EXPECT_EQ(choose(0.5f, 4, {16384}), 4096);
  EXPECT_EQ(choose(1, 1, {16384}), 8192);
  EXPECT_EQ(choose(1, 0.5f, {4096}), 4096);
  EXPECT_EQ(choose(1, 0.5f, {512}), 512);
  EXPECT_EQ(choose(1, 0.5f, {.resolution = 16384, .bytes_per_layer = 100}), 2048);

  for (const auto& [asked, side] : {std::pair{"", 4096}, {"resolution: 64", 64}}) {
    const TestScene scene(
        Roofed(1), absl::StrCat("sun { direction { y: 1 z: -0.75 } } shadow { soft { samples: 4 ",
                                asked, "} }"));
    EXPECT_EQ(scene.scene()->info().shadow_maps(1).resolution(), side);
  }
}

TEST(SoftShadowTest, IsTheSameOnEveryDeviceAndLeavesHardShadowsAlone) {
  const TestScene hard(RandomScene(4), "shadow { resolution: 256 }");
  TestScene soft(RandomScene(4), "shadow { resolution: 256 soft { radius_degrees: 5 } }");
  const std::vector<float> expected = PictureOf(soft).Shown(2);
  EXPECT_NE(expected, PictureOf(hard).Shown(2));
  for (const char* options : {"aov=shadow", "set=shadow.soft=false", "set=shadow.enabled=false"}) {
    EXPECT_EQ(PictureOf(soft, options).Shown(2), PictureOf(hard, options).Shown(2));
  }
  for (auto& device : AllTestDevices()) {
    soft.MoveTo(std::move(device));
    EXPECT_EQ(PictureOf(soft).Shown(2), expected);
  }
}

TEST(SoftShadowTest, RefusesWhatMakesNoSenseOrCannotFit) {
  EXPECT_TRUE(FailsWith(ResolveRecipe(RecipeOf("shadow { soft { samples: 48 } }")),
                        absl::StatusCode::kInvalidArgument, "shadow.soft.samples is 48"));
  EXPECT_TRUE(FailsWith(ResolveRecipe(RecipeOf("shadow { soft { resolution: 100 } }")),
                        absl::StatusCode::kInvalidArgument, "shadow.soft.resolution is 100"));
  EXPECT_TRUE(FailsWith(ResolveRecipe(RecipeOf("shadow { soft { resolution: 8 } }")),
                        absl::StatusCode::kInvalidArgument, "must be 0, or 16 at least"));
  const TemporaryFolder folder;
  Progress silent;
  const v1::Recipe recipe = RecipeOf(
      "shadow { resolution: 65536 soft { radius_degrees: 20 samples: 1024 resolution: 65536 } }");
  SceneSource fence;
  for (int i = 0; i < 200; ++i)
    AddObject(fence, Quad({ToFloat(i), 0, 0}, {0.5f, 0, 0}, {9, 50, 200}));
  EXPECT_TRUE(FailsWith(Compile(std::move(fence), "fence", recipe, folder / "a.afar", silent),
                        absl::StatusCode::kResourceExhausted, "for soft shadows would take about"));
}

// A wide path is stored as single maps, and a dense one as two stacks.
TEST(SunPathTest, FadesFromPlaceToPlace) {
  for (const auto& [arc, places] : {std::pair{90, 5}, {28, 81}}) {
    SCOPED_TRACE(places);
    const TestScene scene(
        RandomScene(7), absl::StrCat("shadow { resolution: 1024 } sun { ", kSun,
                                     " path { arc_degrees: ", arc, " shadow_maps: ", places, "}}"));
    const float step = 1 / ToFloat(places - 1);
    EXPECT_EQ(scene.scene()->parts().shadow_maps.Around(1).nearest->stack, places == 5 ? -1 : 1);
    for (const float parameter : {0.0f, 0.25f, 0.5f, 0.75f, 1.0f}) {
      const SunPicture picture = PictureOf(scene, "aov=shadow", parameter);
      const std::vector<float> shown = picture.Shown(1);
      int differing = 0;
      for (uint32_t i = 0; i < shown.size(); ++i) {
        differing += Traced(picture, i, 0, 1) == 1 - shown[i] ? 1 : 0;
      }
      EXPECT_LT(differing, shown.size() / 200) << parameter;
    }

    const auto shown = [&](float at) {
      return PictureOf(scene, "set=shadow.filter_texels=0", at).Shown(4);
    };
    const std::vector<float> before = shown(1 - step);
    const std::vector<float> between = shown(1 - 0.25f * step);
    const std::vector<float> after = shown(1);
    int faded = 0;
    for (uint32_t i = 0; i < between.size(); ++i) {
      // A surface that turns to or from the sun on the way does so at once.
      if (between[i] == 0 || between[i] == 1 || before[i] == after[i]) continue;
      EXPECT_NEAR(between[i], Lerp(before[i], after[i], 0.75f), 1e-3f);
      ++faded;
    }
    EXPECT_GT(faded, 10);
  }
}

// Bounds on the lit share of a box two cells wide, from every texel's depth. They differ where a
// texel lies so little in front of the surface that it may be taken for a fold.
Vec2 FilterByBruteForce(const ShadowStackView& stack, uint32_t layer, const SunPicture::Point& seen,
                        uint32_t level) {
  const MapFrame frame =
      StackLayout{stack.frame, {stack.slopes.data, stack.slopes.data + stack.slopes.size}}
          .LayerFrame(layer);
  Vec3 u;
  Vec3 v;
  CompleteBasis(seen.normal, u, v);
  const Vec3 point = frame.Point(seen.position);
  const Vec3 across = Cross(frame.Direction(u), frame.Direction(v));
  const uint32_t side = 1U << level;
  const float cell = ToFloat(side);
  const auto overlap = [&](uint32_t texel, float at) {
    return Max(Min(ToFloat(texel) + cell / 2, at + cell) -
                   Max(ToFloat(texel) - cell / 2, at - cell),
               0.0f) /
           (2 * cell);
  };
  Vec2 bounds = {1, 1};
  for (uint32_t y = side / 2; y < frame.resolution; y += side) {
    for (uint32_t x = side / 2; overlap(y, point.y) > 0 && x < frame.resolution; x += side) {
      const float weight = overlap(x, point.x) * overlap(y, point.y);
      if (weight == 0) continue;
      const Vec2 run = {ToFloat(x) - point.x, ToFloat(y) - point.y};
      const float plane = point.z - (across.x * run.x + across.y * run.y) / across.z;
      const float nearer = Min(plane, point.z) - StackWalk<float>(stack, x, y, layer).Depth();
      const float doubt = Abs(run.x) + Abs(run.y) + 0.1f * Length(across) / Abs(across.z);
      bounds = bounds - Vec2{nearer > 0.01f ? weight : 0, nearer > doubt ? weight : 0};
    }
  }
  return bounds;
}

TEST(SunPathTest, FiltersAgreeWithBruteForce) {
  TestScene scene(RandomScene(3), absl::StrCat("shadow { resolution: 512 } sun { ", kSun,
                                               " path { arc_degrees: 14 shadow_maps: 16 }}"));
  const SunPlace place = *scene.scene()->parts().shadow_maps.Around(1).nearest;
  ASSERT_EQ(place.stack, 0);
  const ShadowStackView& stack = scene.scene()->parts().shadow_maps.Stack(0);
  const std::string options = "set=shadow.filter_texels=0 set=shadow.filter=";
  for (const std::string filter : {"pcf", "hierarchical", "trilinear"}) {
    const SunPicture picture = PictureOf(scene, options + filter, 1);
    const std::vector<float> shown = picture.Shown(1);
    int certain_greys = 0;
    for (uint32_t i = 0; i < shown.size(); i += 3) {
      const SunPicture::Point seen = picture.PointAt(i);
      if (seen.depth == 0 || Dot(seen.normal, picture.to_sun()) < 0.01f) continue;
      const Vec3 way = (seen.position - picture.camera().eye) / seen.depth;
      const float texels = picture.camera().PixelWidthAt(seen.depth) *
                           stack.frame.base.texels_per_metre /
                           Sqrt(Max(Abs(Dot(way, seen.normal)), 0.25f));
      float level = filter == "pcf" ? 0 : std::log2(Max(texels, 1.0f));
      if (filter == "hierarchical") {
        if (Abs(level - Floor(level) - 0.5f) < 1e-3f) continue;
        level = std::round(level);
      }
      const Vec2 bounds = Lerp(FilterByBruteForce(stack, place.layer, seen, ToUint(level)),
                               FilterByBruteForce(stack, place.layer, seen, ToUint(level) + 1),
                               level - Floor(level));
      ASSERT_GE(shown[i], bounds.x - 2e-3f) << filter << " " << i;
      ASSERT_LE(shown[i], bounds.y + 2e-3f) << filter << " " << i;
      certain_greys += bounds.x == bounds.y && bounds.x > 0.05f && bounds.x < 0.95f ? 1 : 0;
    }
    EXPECT_GT(certain_greys, 30) << filter;
  }

  const std::vector<float> expected = PictureOf(scene, options + "trilinear", 1).Shown(1);
  for (auto& device : AllTestDevices()) {
    scene.MoveTo(std::move(device));
    EXPECT_EQ(PictureOf(scene, options + "trilinear", 1).Shown(1), expected);
  }
}

TEST(SunPathTest, ThePackListsWhatItHolds) {
  const TestScene scene(RandomScene(1),
                        "shadow { resolution: 128 soft { samples: 8 } } "
                        "sun { path { shadow_maps: 3 shadow_resolution: 64 } }");
  const auto& infos = scene.scene()->info().shadow_maps();
  ASSERT_EQ(infos.size(), 3);
  const v1::ShadowMapKind kinds[] = {v1::SHADOW_MAP_KIND_SUN, v1::SHADOW_MAP_KIND_SUN_PATH,
                                     v1::SHADOW_MAP_KIND_SOFT};
  const uint32_t maps[] = {1, 3, 8};
  uint64_t unlisted = 0;
  for (const auto& section : scene.scene()->parts().pack->manifest().sections()) {
    if (section.name().starts_with("shadow.")) unlisted += section.size();
  }
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(infos[i].kind(), kinds[i]);
    EXPECT_EQ(infos[i].maps(), maps[i]);
    unlisted -= infos[i].bytes();
  }
  EXPECT_EQ(unlisted, 0);
  EXPECT_EQ(infos[2].uncompressed_bytes(), 8 * 128 * 128 * 4);
}

}  // namespace
}  // namespace afar
