#include <absl/strings/str_cat.h>

#include <cmath>
#include <map>

#include "renderer/pipeline/backend.h"
#include "tests/renderer/ssdo/box_world.h"
#include "tests/support/devices.h"
#include "tests/support/metered_device.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// A colonnade under a roof, with a red back wall.
SceneSource Arcade() {
  constexpr Vec3 kStone = {0.6f, 0.55f, 0.5f};
  std::vector<MatteBox> boxes = {GroundBox(4, kStone),
                                 {{-4, 0, -2}, {4, 2, -1.7f}, {0.7f, 0.15f, 0.1f}},
                                 {{-4, 2, -2}, {4, 2.3f, 0}, kStone},
                                 {{-0.6f, 0, -1.4f}, {0.4f, 0.5f, -0.8f}, {0.2f, 0.3f, 0.7f}}};
  for (const float x : {-3.0f, -1.5f, 0.7f, 2.2f}) {
    boxes.push_back({{x, 0, -0.4f}, {x + 0.35f, 2, -0.05f}, kStone});
  }
  SceneSource source = SourceOf(boxes);
  AddObject(source, Sphere({-0.3f, 0.4f, 0.6f}, 0.4f), Matte(kStone));
  return source;
}

// With a lamp and a pane of glass too.
SceneSource FullArcade() {
  SceneSource source = Arcade();
  source.lamps.push_back({{.position = {1, 1.5f, -1}}});
  AddObject(source, Quad({1, 0, 0.5f}, {1, 0, 0}, {0, 1, 0}), {.transmission = 0.8f});
  return source;
}

constexpr char kArcadeView[] = "eye=1.5,1.5,4 target=0,0.9,-1 fov=40 ";
constexpr char kEverything[] =
    "layers=3 cameras=2 camera_resolution=32 repair=on contact_shadows=true sky_lights=2 "
    "bounce_lights=2 light_resolution=32";

TEST(SsdoMethod, BringsMeshesAndVoxelsCloserToThePathTracer) {
  const TestScene scene(Arcade(), "voxel { resolution: 256 } shadow { resolution: 2048 }");
  const std::string view = std::string(kArcadeView) + "size=96x54 ";
  const LinearImage truth = scene.Linear(view + "mode=reference set=refine.samples=64");
  for (const char* mode : {"mode=mesh", "mode=voxel set=voxel.lod_pixels=0"}) {
    const double off = RelativeError(scene.Linear(view + mode), truth);
    const double on = RelativeError(scene.Linear(view + mode + SsdoWith()), truth);
    std::printf("%s: %.4f off, %.4f on\n", mode, off, on);
    EXPECT_LT(on, 0.85 * off);
  }
}

TEST(SsdoMethod, OneFastFrameLooksLikeTheBestStill) {
  const TestScene scene(Arcade());
  const std::string view =
      std::string(kArcadeView) +
      "size=640x360 set=refine.anti_aliasing=false set=shadow.filter_texels=0 ";
  const LinearImage best = scene.Linear(view + SsdoWith());
  const LinearImage fast =
      scene.Linear(view + "set=quality.preset=fast set=refine.samples=1" + SsdoWith());
  const LinearImage off = scene.Linear(view + "set=refine.samples=1");
  double fast_change = 0;
  double best_change = 0;
  for (size_t i = 0; i < off.values.size(); ++i) {
    fast_change += fast.values[i] - off.values[i];
    best_change += best.values[i] - off.values[i];
  }
  std::printf("fast: %.4f from the best, off: %.4f; it darkens %.3f times as much\n",
              RelativeError(fast, best), RelativeError(off, best), fast_change / best_change);
  EXPECT_NEAR(fast_change / best_change, 1, 0.1);
  EXPECT_LT(RelativeError(fast, best), 0.35 * RelativeError(off, best));
}

TEST(SsdoMethod, TheBlurRemovesTheSampleTablesNoise) {
  const TestScene scene(Arcade());
  const auto picture = [&](const std::string& settings) {
    return scene.Linear(absl::StrCat(kArcadeView, "size=160x90 set=refine.samples=1",
                                     SsdoWith("spacing=1 " + settings)));
  };
  const LinearImage truth = picture("directions=256 blur=false");
  EXPECT_LT(RelativeError(picture(""), truth), 0.5 * RelativeError(picture("blur=false"), truth));
}

TEST(SsdoMethod, ServesOnlyLiveColour) {
  const TestScene scene(Arcade(), "voxel { resolution: 32 }");
  for (const char* other :
       {"mode=reference", "aov=normal", "aov=shadow", "mode=voxel set=voxel.bounce_rays=1"}) {
    const std::string view = absl::StrCat(kArcadeView, "size=32x18 set=refine.samples=1 ", other);
    EXPECT_EQ(scene.Linear(view + SsdoWith(kEverything)).values, scene.Linear(view).values)
        << other;
  }
}

TEST(SsdoMethod, ShadesASeeThroughLayerToo) {
  const std::vector<MatteBox> boxes = {GroundBox(4), {{-2, 0, -4}, {0, 3, 4}}};
  SceneSource source = SourceOf(boxes);
  Material film = Matte({1, 1, 1});
  film.flags |= Material::kAlphaBlend;
  film.alpha = 0.99f;
  AddObject(source, Quad({0, 0.01f, 0}, {0, 0, 2}, {2, 0, 0}), film);
  const BoxPicture picture(
      SceneUnder(WhiteSky, source),
      "eye=4,3,0 target=0.5,0.3,0 size=64x64" + SsdoWith("mode=directional radius_meters=1"));
  const float bare = picture.MeanIn(boxes, {{0.1f, 0, -0.8f}, {0.4f, 0, -0.3f}}).x;
  EXPECT_LT(bare, 0.85f);
  EXPECT_NEAR(picture.MeanIn(boxes, {{0.1f, 0, 0.3f}, {0.4f, 0, 0.8f}}).x, bare, 0.02f);
}

TEST(SsdoMethod, EveryDeviceGivesTheSameBits) {
  TestScene scene(FullArcade());
  for (const std::string& more :
       {SsdoWith(), SsdoWith() + "set=quality.preset=fast", SsdoWith(kEverything)}) {
    std::vector<float> first;
    for (std::unique_ptr<Device>& device : AllTestDevices()) {
      const std::string description = device->Description();
      scene.MoveTo(std::move(device));
      const std::vector<float> values =
          scene.Linear(absl::StrCat(kArcadeView, "size=70x38 set=refine.samples=3", more)).values;
      if (first.empty()) first = values;
      EXPECT_TRUE(values == first) << description << more;
    }
  }
}

TEST(SsdoMethod, TheEglBackEndAgrees) {
  const TestScene scene(Arcade());
  const auto egl =
      Must(Scene::Open(scene.pack_path(), "egl", Must(StartBackend(BackendKind::kEgl))));
  for (const char* settings : {"", "layers=2", "cameras=2 camera_distance=0.3"}) {
    const std::string view =
        absl::StrCat(kArcadeView, "size=160x90 set=refine.samples=1", SsdoWith(settings));
    Renderer renderer(egl);
    Must(renderer.SetView(ViewOf(view)));
    Must(renderer.RenderFrame());
    const std::vector<float> values = Must(renderer.ReadLinear()).values;
    const std::vector<float> expected = scene.Linear(view).values;
    size_t agreeing = 0;
    for (size_t i = 0; i < values.size(); ++i)
      agreeing += Abs(values[i] - expected[i]) <= 1e-3f ? 1 : 0;
    std::printf("EGL: %zu of %zu values agree\n", agreeing, values.size());
    EXPECT_GE(agreeing * 1000, values.size() * 995) << settings;
  }
}

TEST(SsdoMethod, ATileMatchesTheWholePictureThoughItsBlockersLieBesideIt) {
  const TestScene scene(Arcade());
  for (const char* settings : {"radius_meters=2", "radius_meters=2 layers=2"}) {
    const std::string view =
        absl::StrCat(kArcadeView, "size=256x144 set=refine.samples=2", SsdoWith(settings));
    const LinearImage whole = scene.Linear(view);
    constexpr PixelGrid kTile = {64, 64, 96, 48};
    Renderer renderer(scene.scene());
    Must(renderer.SetView(ViewOf(view), kTile));
    while (!renderer.converged()) Must(renderer.RenderFrame());
    const LinearImage tile = Must(renderer.ReadLinear());
    // A still crops far more than the blur's reach.
    constexpr uint32_t kMargin = 8;
    double difference = 0;
    double sum = 0;
    for (uint32_t y = kMargin; y < kTile.height - kMargin; ++y) {
      for (uint32_t x = kMargin; x < kTile.width - kMargin; ++x) {
        difference += Abs(ValueAt(tile, x, y) - ValueAt(whole, x + kTile.left, y + kTile.top));
        sum += ValueAt(tile, x, y);
      }
    }
    std::printf("tile: %.5f\n", difference / sum);
    EXPECT_LT(difference / sum, 0.002) << settings;
  }
}

TEST(SsdoMethod, TakesNoMoreMemoryThanItDeclaresAndNoneInLaterFrames) {
  TestScene scene(FullArcade());
  auto owned = std::make_unique<MeteredDevice>();
  const MeteredDevice& device = *owned;
  scene.MoveTo(std::move(owned));
  const auto held_by = [&](const v1::View& view) {
    Renderer renderer(scene.scene());
    Must(renderer.SetView(view));
    Must(renderer.RenderFrame());
    Must(renderer.RenderFrame());
    const int allocations = device.allocations;
    Must(renderer.RenderFrame());
    EXPECT_EQ(device.allocations, allocations);
    return device.held;
  };
  for (const char* size : {"size=1x1", "size=3x500", "size=321x181"}) {
    const v1::View off = Must(scene.scene()->Resolve(ViewOf(absl::StrCat(kArcadeView, size))));
    for (const std::string& more : {SsdoWith(), SsdoWith() + "set=quality.preset=fast",
                                    SsdoWith(kEverything), SsdoWith("spacing=1 layers=2")}) {
      const v1::View on =
          Must(scene.scene()->Resolve(ViewOf(absl::StrCat(kArcadeView, size, more))));
      EXPECT_LE(held_by(on) - held_by(off),
                scene.scene()->MethodBytes(on, false) - scene.scene()->MethodBytes(off, false))
          << size << more;
    }
  }
}

TEST(SsdoMethod, ExtremeSettingsAndCamerasGiveFiniteLight) {
  const TestScene scene(FullArcade(), "voxel { resolution: 32 }");
  const std::string everything = std::string(kEverything) + " ";
  for (const char* camera :
       {"size=1x1", "size=37x5 eye=0,-0.2,0 target=1,-0.2,0", "size=9x9 eye=0,1e7,1e7 target=0,0,0",
        "size=9x9 eye=0,9,0 target=0,20,1", "size=9x9 eye=0,0.001,1 target=0,0,0 fov=170",
        "size=9x9 eye=0,3,9 target=0,0,0 ortho=5", "size=9x9 mode=voxel",
        "size=9x9 no-default-lights"}) {
    for (const std::string& settings :
         {everything + "radius_meters=10000 thickness=1000 fade=1 camera_distance=0 spacing=3",
          everything + "radius_meters=1e-30 thickness=0.1 fade=0 camera_distance=4 layers=8",
          everything + "camera_lean_degrees=90 camera_resolution=17 light_resolution=17",
          std::string("directions=256 steps=64 bounce_strength=16")}) {
      const LinearImage image =
          scene.Linear(absl::StrCat(camera, " set=refine.samples=2", SsdoWith(settings)));
      for (const float value : image.values) {
        ASSERT_TRUE(value >= 0 && value < 1e4f) << value << " at " << camera << " " << settings;
      }
    }
  }
}

}  // namespace
}  // namespace afar
