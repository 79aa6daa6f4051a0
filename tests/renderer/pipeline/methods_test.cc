// The live methods together. Each has its own tests too.

#include <absl/strings/str_cat.h>
#include <gtest/gtest.h>

#include <map>
#include <set>

#include "renderer/compile/compile.h"
#include "renderer/pipeline/still.h"
#include "renderer/view/view_resolution.h"
#include "tests/support/devices.h"
#include "tests/support/metered_device.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

const std::string kView = "eye=1,3,6 target=0,0.5,0 size=96x54 set=ssdo.enabled=true ";
const std::string kOthers =
    "set=lod.use=on set=lod.max_error_pixels=4 set=glare.enabled=true set=refine.overscan=0.1 ";
const std::string kHard = "set=lights.sun_turn_degrees=40 ";
const std::string kSoft = "set=soft_shadows.enabled=true ";

// With glass, a lamp, and something that moves.
TestScene BusyScene() {
  SceneSource source = RandomScene(6);
  Material glass = Matte({0.9f, 0.6f, 0.6f});
  glass.transmission = 1;
  AddObject(source, Cuboid({-1, 0.5f, 3}, {0, 2, 3.1f}), glass);
  AddObject(source, Sphere({1, 1.5f, 2}, 0.4f, 24));
  source.instances.back().node = 0;
  source.nodes = {{}};
  source.animations = {
      {.channels = {
           {0, Property::kTranslation, Interpolation::kLinear, {0, 1}, {0, 0, 0, 1, 0, 0}}}}};
  return TestScene(
      source,
      "lod { simplify: TOGGLE_ON } lamps { position { y: 3 } } voxel { resolution: 32 }"
      "shadow { resolution: 256 lamp_resolution: 64 }");
}

// The last of some frames in motion, and then some at rest.
LinearImage Walk(Renderer& renderer, const std::string& options) {
  for (const double step : {0.0, 0.1, 0.2, 0.2, 0.2}) {
    Must(renderer.SetView(ViewOf(absl::StrCat(options, " eye=", 1 + step, ",3,6 time=", step))));
    Must(renderer.RenderFrame());
  }
  return Must(renderer.ReadLinear());
}

double MeanDifference(const LinearImage& a, const LinearImage& b) {
  double sum = 0;
  for (size_t i = 0; i < a.values.size(); ++i) sum += Abs(a.values[i] - b.values[i]);
  return sum / static_cast<double>(a.values.size());
}

TEST(Methods, AllRunTogetherAndAlikeOnEveryDevice) {
  TestScene scene = BusyScene();
  std::map<std::string, LinearImage> expected;
  for (std::unique_ptr<Device>& device : AllTestDevices()) {
    scene.MoveTo(std::move(device));
    for (const std::string& options : {kHard, kSoft, kHard + "mode=voxel"}) {
      Renderer renderer(scene.scene());
      const LinearImage image = Walk(renderer, absl::StrCat(kView, kOthers, options));
      EXPECT_LT(MeanDifference(image, expected.emplace(options, image).first->second), 1e-5)
          << options;
      std::set<std::string> stages;
      for (const StageTime& time : renderer.stage_times()) stages.insert(time.stage);
      EXPECT_TRUE(stages.contains("ssdo") && stages.contains("glare")) << options;
    }
  }
}

TEST(Methods, AllRunOnTheEglBackEnd) {
  const TestScene scene = BusyScene();
  Renderer on_cpu(scene.scene());
  Renderer on_egl(
      Must(Scene::Open(scene.pack_path(), "scene", Must(StartBackend(BackendKind::kEgl)))));
  for (const std::string& shadows : {kHard, kSoft}) {
    const std::string options = absl::StrCat(kView, kOthers, shadows);
    EXPECT_LT(MeanDifference(Walk(on_egl, options), Walk(on_cpu, options)), 0.002) << shadows;
  }
}

TEST(Methods, AStillIsTheSameEachTime) {
  const TestScene scene = BusyScene();
  const auto still = [&] {
    v1::StillOutput output;
    output.set_format(v1::IMAGE_FORMAT_NPY);
    const v1::View view = ViewOf(absl::StrCat(kView, kOthers, kHard, "time=0.4"));
    return Must(Must(Still::Create(scene.scene(), view, output))->Finish()).data();
  };
  EXPECT_TRUE(still() == still());
}

TEST(Methods, OnlyALiveClockKeepsGlareMoving) {
  const TestScene scene = BusyScene();
  Renderer renderer(scene.scene());
  Must(renderer.SetView(ViewOf(kView + "spp=1 set=glare.enabled=true")));
  Must(renderer.RenderFrame());
  EXPECT_TRUE(renderer.converged());
  const LinearImage first = Must(renderer.ReadLinear());

  renderer.SetLiveClock(2);
  Must(renderer.RenderFrame());
  EXPECT_FALSE(renderer.converged());
  EXPECT_EQ(renderer.samples(), 1);
  EXPECT_GT(MeanDifference(Must(renderer.ReadLinear()), first), 0);
  ASSERT_EQ(renderer.stage_times().size(), 2);  // Nothing is drawn again.
  EXPECT_STREQ(renderer.stage_times()[0].stage, "glare");
}

TEST(Methods, AcceptANumberAtALimitThatAFloatCannotHold) {
  EXPECT_OK(ResolveRecipe(RecipeOf("lod { ratio: 0.8 } shadow { soft { radius_degrees: 0.01 } }")));
  EXPECT_TRUE(FailsWith(ResolveRecipe(RecipeOf("lod { ratio: 0.80001 }")),
                        absl::StatusCode::kInvalidArgument, "to 0.8"));
}

TEST(Methods, SayWhenTheirFramesAreSlow) {
  const TestScene scene(RandomScene(1));
  const auto is_slow = [&](const std::string& options) {
    return scene.scene()->IsSlowToDraw(Must(scene.scene()->Resolve(ViewOf(kView + options))));
  };
  EXPECT_FALSE(is_slow(kOthers + kSoft));
  EXPECT_TRUE(is_slow(kSoft + "set=soft_shadows.maps_per_frame=64"));
  EXPECT_TRUE(is_slow("set=ssdo.sky_lights=16"));
  EXPECT_TRUE(is_slow("mode=reference"));
}

TEST(Methods, AStillsTilesTakeNoOverscanAndNoneSpansThePicture) {
  const TestScene scene(RandomScene(1));
  const auto still = [&](const std::string& options, uint32_t tile_side) {
    const auto drawn =
        Must(Still::Create(scene.scene(), ViewOf(kView + "spp=2 " + options), {}, tile_side));
    while (!drawn->done()) Must(drawn->Step());
    return Must(drawn->Finish()).data();
  };
  EXPECT_EQ(still("size=400x64 set=refine.overscan=0.5", 128), still("size=400x64", 128));
  EXPECT_EQ(still("set=ssdo.sky_lights=2", 88), still("set=ssdo.sky_lights=2", 96));
}

TEST(Methods, AHardShadowMapCountsAsItsPresetDrawsIt) {
  const TestScene scene(RandomScene(1));
  const auto bytes = [&](const std::string& options) {
    return scene.scene()->MethodBytes(Must(scene.scene()->Resolve(ViewOf(kHard + options))));
  };
  constexpr uint64_t kBytesPerTexel = 12;
  EXPECT_NEAR(bytes("set=quality.preset=best") - bytes("set=quality.preset=fast"),
              kBytesPerTexel * (2048 * 2048 - 800 * 800), 1e5);
}

TEST(Methods, ADraggedSunLeavesTheBake) {
  const TestScene scene(RandomScene(1));
  v1::SceneInfo baked = scene.scene()->info();
  baked.clear_default_view();
  baked.add_modes(v1::MODE_BAKED);
  EXPECT_EQ(Must(ResolveView(baked, {}, {})).mode(), v1::MODE_BAKED);
  EXPECT_EQ(Must(ResolveView(baked, {}, ViewOf(kHard))).mode(), v1::MODE_MESH);
  EXPECT_TRUE(FailsWith(ResolveView(baked, {}, ViewOf(kHard + "mode=baked")),
                        absl::StatusCode::kFailedPrecondition, "cannot turn or raise the sun"));
}

TEST(Methods, DeclareTheirMemoryAndGiveItBackWhenSwitchedOff) {
  TestScene scene = BusyScene();
  auto owned = std::make_unique<MeteredDevice>();
  const MeteredDevice& device = *owned;
  scene.MoveTo(std::move(owned));
  const uint64_t of_scene = device.held;
  Renderer renderer(scene.scene());
  for (const std::string& options : {kOthers + kHard, kOthers + kSoft, kHard, kSoft}) {
    Walk(renderer, absl::StrCat(kView, options, "size=320x180"));
    EXPECT_LE(device.held - of_scene, uint64_t{kFrameBytesPerPixel} * 320 * 180 +
                                          scene.scene()->MethodBytes(renderer.view()))
        << options;
  }
  Walk(renderer, kView + "size=320x180 aov=depth");
  EXPECT_EQ(scene.scene()->MethodBytes(renderer.view()), 0);
  EXPECT_LE(device.held - of_scene, uint64_t{kFrameBytesPerPixel} * 320 * 180);
}

}  // namespace
}  // namespace afar
