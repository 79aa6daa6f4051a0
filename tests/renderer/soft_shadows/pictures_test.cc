#include <absl/strings/str_cat.h>

#include <iostream>
#include <map>

#include "renderer/image/codecs.h"
#include "renderer/pipeline/still.h"
#include "tests/renderer/soft_shadows/plates.h"
#include "tests/support/devices.h"
#include "tests/support/metered_device.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr const char* kSoft = "set=soft_shadows.enabled=true set=ssdo.enabled=false ";
constexpr const char* kAbove =
    "eye=1,5,5 target=0,0,0 set=soft_shadows.radius_degrees=6 set=soft_shadows.resolution=256 ";

// The green of a picture, scaled so that its darkest is 0 and its brightest 1.
PixelValues Stretched(const LinearImage& image) {
  PixelValues values;
  for (size_t i = 1; i < image.values.size(); i += image.channels)
    values.push_back(image.values[i]);
  const auto [low, high] = std::ranges::minmax(values);
  for (float& value : values) value = (value - low) / (high - low);
  return values;
}

// With the camera's jitter, and the mean of all frames.
TEST(SoftShadowPictures, TheFinishedPictureIsTrue) {
  const TestScene scene(PlateScene(OverlappingPlates()), kSunAtZenith);
  const std::string view = absl::StrCat(kUnderPlates, kSoft, "size=128x128 ");
  const PixelValues truth =
      ExactSunVisibility(OverlappingPlates(), ShadowViewer(scene.scene(), view).Draw(1).Points());
  const double by_default = PenumbraRms(Stretched(scene.Linear(view)), truth);
  const double at_256 = PenumbraRms(Stretched(scene.Linear(view + "spp=256")), truth);
  std::cout << "  by default: " << by_default << ", at 256: " << at_256 << "\n";
  EXPECT_LE(by_default, 0.025);
  EXPECT_LE(at_256, 0.015);
}

TEST(SoftShadowPictures, ReferenceModeHasTheSameSun) {
  const TestScene scene(PlateScene(OverlappingPlates()), kSunAtZenith);
  const std::string view = absl::StrCat(kUnderPlates, kSoft, "size=32x32 ");
  const PixelValues truth =
      ExactSunVisibility(OverlappingPlates(), ShadowViewer(scene.scene(), view).Draw(1).Points());
  // The plates hide some of the sky too, so two suns are compared under the same one.
  const std::string traced = view + "mode=reference set=reference.max_bounces=1 spp=256 ";
  const auto error = [&](const char* options) {
    return PenumbraRms(Stretched(scene.Linear(traced + options)), truth);
  };
  EXPECT_LT(error(""), 0.05);
  EXPECT_GT(error("set=soft_shadows.enabled=false"), 0.15);
}

TEST(SoftShadowPictures, ObeyTheSwitchForAllShadows) {
  const TestScene scene(RandomScene(1));
  const std::string view = absl::StrCat(kAbove, "size=32x24 spp=2 set=shadow.enabled=false ");
  EXPECT_EQ(scene.Linear(view + kSoft).values,
            scene.Linear(view + "set=ssdo.enabled=false").values);
}

TEST(SoftShadowPictures, LeaveTheShadowOutputHard) {
  const TestScene scene(RandomScene(1));
  const std::string view = absl::StrCat(kAbove, "size=32x24 aov=shadow ");
  EXPECT_EQ(scene.Linear(view + kSoft).values, scene.Linear(view).values);
}

TEST(SoftShadowPictures, ServeBakedAndVoxelMode) {
  const TestScene scene(PlateScene(OverlappingPlates()),
                        absl::StrCat("sun { direction { y: 1 } } voxel { resolution: 512 } ",
                                     "bake { kind: BAKE_KIND_SUN_PATH parameter_samples: 2 ",
                                     "texture_resolution: 32 views: 2 image_resolution: 8 }"));
  for (const char* mode : {"mode=baked", "mode=voxel"}) {
    ShadowViewer viewer(scene.scene(), absl::StrCat(kUnderPlates, "size=32x32 ", mode));
    const PixelValues truth = ExactSunVisibility(OverlappingPlates(), viewer.Draw(128).Points());
    EXPECT_LE(PenumbraRms(viewer.Shown(), truth), 0.02) << mode;
  }
}

TEST(SoftShadowPictures, VoxelsDoNotShadowThemselves) {
  SceneSource source;
  AddObject(source, Quad({-4, 0, -4}, {0, 1, 8}, {8, 2, 0}));
  const TestScene scene(source, absl::StrCat(kSunAtZenith, "voxel { resolution: 64 }"));
  ShadowViewer viewer(scene.scene(),
                      "mode=voxel eye=0,6,0.1 target=0,0,0 size=32x32 "
                      "set=soft_shadows.resolution=512");
  const PixelValues shown = viewer.Draw(16).Shown();
  const std::vector<SeenPoint> points = viewer.Points();
  int facing = 0;
  for (size_t i = 0; i < shown.size(); ++i) {
    if (points[i].normal.y < 0.5f) continue;
    ++facing;
    ASSERT_EQ(shown[i], 1);
  }
  EXPECT_GT(facing, 800);
}

TEST(SoftShadowPictures, FallOnGlass) {
  SceneSource source = PlateScene(OverlappingPlates());
  Material pane = Matte({0.5f, 0.5f, 0.5f});
  pane.transmission = 0.1f;
  AddObject(source, Quad({-3, 0.01f, -3}, {0, 0, 6}, {6, 0, 0}), pane);
  const TestScene scene(source, kSunAtZenith);
  const std::string view = absl::StrCat(kUnderPlates, kSoft);
  const PixelValues truth =
      ExactSunVisibility(OverlappingPlates(), ShadowViewer(scene.scene(), view).Draw(1).Points());
  EXPECT_LE(PenumbraRms(Stretched(scene.Linear(view + "spp=128")), truth), 0.025);
}

TEST(SoftShadowPictures, AreRepeatableAndEqualOnEveryDevice) {
  SceneSource source = RandomScene(2);
  Slide(source, 1, {0, 1});
  TestScene scene(source);
  const auto draw = [&] {
    ShadowViewer viewer(scene.scene(), absl::StrCat(kAbove, "size=45x30"));
    viewer.Draw(3).Draw(1, "time=0.2 eye=1.2,5,5").Draw(2, "time=0.4 eye=1.3,5,5");
    return viewer.Shown();
  };
  const PixelValues expected = draw();
  for (std::unique_ptr<Device>& device : AllTestDevices()) {
    SCOPED_TRACE(device->Description());
    scene.MoveTo(std::move(device));
    EXPECT_EQ(draw(), expected);
  }
}

TEST(SoftShadowPictures, ConvergeOnTheEglBackEnd) {
  const TestScene scene(PlateScene(OverlappingPlates()), kSunAtZenith);
  ShadowViewer viewer(
      Must(Scene::Open(scene.pack_path(), "scene", Must(StartBackend(BackendKind::kEgl)))),
      absl::StrCat(kUnderPlates, "size=32x32"));
  const PixelValues truth = ExactSunVisibility(OverlappingPlates(), viewer.Draw(256).Points());
  EXPECT_LE(PenumbraRms(viewer.Shown(), truth), 0.015);
}

// Each tile fits maps of its own, so a sample here and there differs: no more at its rim than
// within.
TEST(SoftShadowPictures, TilesShowNoSeams) {
  const TestScene scene(RandomScene(3));
  const auto draw = [&](uint32_t tile_side) {
    v1::StillOutput output;
    output.set_format(v1::IMAGE_FORMAT_EXR);
    const v1::View view =
        ViewOf(absl::StrCat(kAbove, kSoft, "size=192x128 spp=32 set=soft_shadows.resolution=1024"));
    const auto still = Must(Still::Create(scene.scene(), view, output, tile_side));
    return Must(DecodeExr(Must(still->Finish()).data())).values;
  };
  const std::vector<float> tiled = draw(64);
  const std::vector<float> whole = draw(256);
  double squares[2] = {};
  double counts[2] = {};
  for (size_t i = 0; i < whole.size(); ++i) {
    const bool at_rim = (i / 3 % 192 + 2) % 64 < 4 || (i / 3 / 192 + 2) % 64 < 4;
    squares[at_rim ? 1 : 0] += Square(tiled[i] - whole[i]);
    ++counts[at_rim ? 1 : 0];
  }
  const double within = std::sqrt(squares[0] / counts[0]);
  const double at_rim = std::sqrt(squares[1] / counts[1]);
  std::cout << "  within: " << within << ", at the rim: " << at_rim << "\n";
  EXPECT_LT(within, 0.002);
  EXPECT_LT(at_rim, 1.5 * within);
}

TEST(SoftShadowPictures, SurviveExtremeSettingsAndCameras) {
  const TestScene scene(RandomScene(1));
  for (const char* options :
       {"size=1x1", "set=soft_shadows.resolution=1", "set=soft_shadows.resolution=7",
        "set=soft_shadows.radius_degrees=30 set=lights.sun_raise_degrees=-90",
        "set=soft_shadows.radius_degrees=0", "set=soft_shadows.radius_degrees=0 mode=reference",
        "set=soft_shadows.filter_error=0", "set=soft_shadows.pcss_taps=64",
        "set=soft_shadows.pcss_taps=4",
        "set=soft_shadows.maps_per_frame=256 set=soft_shadows.resolution=16", "ortho=0.0001",
        "eye=0,1e6,1", "eye=0,0.0001,0 target=1,0.0001,0 fov=170", "eye=0,9,0 target=1,20,0",
        "no-default-lights", "set=refine.overscan=0.5", "set=quality.preset=fast"}) {
    const Vec3 mean = scene.MeanColor(absl::StrCat(kAbove, kSoft, "size=21x13 spp=3 ", options));
    EXPECT_TRUE(IsFinite(mean) && MinComponent(mean) >= 0) << options;
  }
}

TEST(SoftShadowPictures, TakeNoMoreMemoryThanDeclared) {
  SceneSource source = RandomScene(1);
  Slide(source, 1, {0, 1});
  TestScene scene(source);
  const std::string view = absl::StrCat(
      kAbove, "size=256x128 set=soft_shadows.resolution=0 set=soft_shadows.show=reads ");
  const auto peak = [&](const char* options) {
    auto owned = std::make_unique<MeteredDevice>();
    const MeteredDevice& device = *owned;
    scene.MoveTo(std::move(owned));
    ShadowViewer viewer(scene.scene(), view + options);
    viewer.Draw(2).Draw(2, "time=0.1").Draw(1, "time=0.15");
    const int allocations = device.allocations;
    viewer.Draw(1, "time=0.2 eye=1.1,5,5");
    EXPECT_EQ(device.allocations, allocations);
    return std::pair(device.peak, scene.scene()->MethodBytes(viewer.renderer().view()));
  };
  const auto [without, declared_without] = peak("set=soft_shadows.enabled=false");
  const auto [with, declared] = peak("");
  EXPECT_LE(with - without, declared - declared_without);
  EXPECT_GT(with - without, (declared - declared_without) / 2);
}

}  // namespace
}  // namespace afar
