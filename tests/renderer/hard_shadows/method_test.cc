#include "afar/v1/pack.pb.h"
#include "renderer/device/cpu_device.h"
#include "renderer/egl/egl_context.h"
#include "renderer/hard_shadows/hard_shadows.h"
#include "renderer/light/sun_track.h"
#include "renderer/light_map/live_shadow_scene.h"
#include "renderer/pipeline/scene_parts.h"
#include "tests/renderer/hard_shadows/straight_edge.h"
#include "tests/support/devices.h"
#include "tests/support/metered_device.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr char kView[] = "size=126x94 eye=3,4,6 target=0,0.5,0 fov=45 ";
constexpr char kDragged[] = " set=lights.sun_turn_degrees=40 set=lights.sun_raise_degrees=-10 ";

bool IsUsed(const TestScene& scene, const std::string& options, float sun_parameter = kNoon,
            bool bake_holds_beams = false) {
  const SceneParts& parts = scene.scene()->parts();
  v1::View view = Must(scene.scene()->Resolve(ViewOf(options)));
  if (bake_holds_beams) view.set_mode(v1::MODE_BAKED);
  const Daylight daylight =
      Daylight::ForSun(SunTrack(parts.pack->manifest().recipe().sun()).Direction(sun_parameter));
  return MakeHardShadows({parts.mesh, 0, bake_holds_beams}, parts.shadow_maps)
      ->NeedsOf({view, daylight, sun_parameter})
      .has_value();
}

TEST(HardShadowMethod, TakesOverWhenTheSunLeavesWhatThePackHolds) {
  const TestScene scene(RandomScene(1),
                        "shadow { resolution: 64 } voxel { resolution: 32 } "
                        "sun { path { arc_degrees: 40 shadow_maps: 5 } }");
  const std::string dragged = kDragged;
  for (const std::string options : {"", "aov=shadow", "mode=voxel"}) {
    EXPECT_FALSE(IsUsed(scene, options)) << options;
    EXPECT_TRUE(IsUsed(scene, dragged + options)) << options;
    EXPECT_TRUE(IsUsed(scene, "set=hard_shadows.use=on " + options)) << options;
  }
  for (const char* options : {"set=hard_shadows.use=off", "set=shadow.enabled=false", "aov=depth",
                              "mode=reference", "mode=voxel set=voxel.shadows=rays"}) {
    EXPECT_FALSE(IsUsed(scene, dragged + options)) << options;
  }
  EXPECT_FALSE(IsUsed(scene, dragged, kNoon, /*bake_holds_beams=*/true));
  // 0.01 of the path is 0.4 degrees.
  EXPECT_FALSE(IsUsed(scene, "", 0.76f));
  EXPECT_TRUE(IsUsed(scene, "", 0.77f));
  EXPECT_FALSE(IsUsed(scene, "aov=shadow", 0.77f));

  const TestScene stacked(
      RandomScene(1), "shadow { resolution: 64 } sun { path { arc_degrees: 8 shadow_maps: 9 } }");
  for (const float parameter : {0.0625f, 0.5625f}) EXPECT_FALSE(IsUsed(stacked, "", parameter));
}

TEST(HardShadowMethod, TheOutputIsOneTestThatAgreesWithRays) {
  const TestScene scene(RandomScene(4));
  ShadowProbe probe(scene.scene(), absl::StrCat(kView, kDragged, "aov=shadow"));
  probe.Draw("set=hard_shadows.resolution=1024");
  EXPECT_THAT(probe.Lit(), testing::Each(testing::AnyOf(0.0f, 1.0f)));
  EXPECT_LT(WrongShare(probe.Lit(), probe.Traced()), 0.002);
}

TEST(HardShadowMethod, EveryDeviceGivesTheSameShadows) {
  TestScene scene = StraightEdge{.mover = StraightEdge::Mover::kCaster}.Build();
  const auto lit = [&](const char* options) {
    ShadowProbe probe(scene.scene(), absl::StrCat("size=62x46 fov=40 set=hard_shadows.use=on ",
                                                  "set=hard_shadows.resolution=32 ", options));
    probe.Draw("eye=0,3,2 target=0,0,0", 3);
    probe.Draw("eye=0.05,3,2 target=0,0,0 time=0.03");
    return probe.Lit();
  };
  constexpr char kOther[] =
      "set=hard_shadows.pcf=true set=hard_shadows.blend=confidence set=hard_shadows.rotate=true";
  const std::vector<float> expected[] = {lit(""), lit(kOther)};
  EXPECT_NE(expected[0], expected[1]);
  for (auto& device : AllTestDevices()) {
    scene.MoveTo(std::move(device));
    EXPECT_EQ(lit(""), expected[0]);
    EXPECT_EQ(lit(kOther), expected[1]);
  }
}

TEST(HardShadowMethod, AgreesWithRaysOnTheEglBackEnd) {
  const TestScene scene(RandomScene(4));
  auto backend = std::make_shared<Backend>();
  backend->kind = BackendKind::kEgl;
  backend->device = MakeCpuDevice();
  backend->egl = Must(EglContext::Create(Must(ListEglDevices()).back()));
  const auto wrong = [&](std::shared_ptr<const Scene> opened) {
    ShadowProbe probe(std::move(opened),
                      absl::StrCat(kView, kDragged, "set=refine.anti_aliasing=false"));
    probe.Draw("", 32);
    return WrongShare(probe.Lit(), probe.Traced());
  };
  EXPECT_LT(wrong(scene.scene()), 0.003);
  EXPECT_LT(wrong(Must(Scene::Open(scene.pack_path(), "scene", backend))), 0.003);
}

// The pack's maps are the yardstick, with the sun where they were made for.
TEST(HardShadowMethod, MatchesAFineStoredMapInEveryModeAndOnGlass) {
  SceneSource source = RandomScene(6);
  AddObject(source, Quad({-3, 0.2f, 0}, {0, 0, 3}, {6, 0, 0}),
            {.base_color = {0.9f, 0.9f, 0.9f}, .roughness = 1, .transmission = 0.3f});
  const TestScene scene(std::move(source),
                        "shadow { resolution: 2048 } voxel { resolution: 256 } "
                        "bake { kind: BAKE_KIND_SUN_PATH parameter_samples: 2 texture_resolution: "
                        "32 views: 2 image_resolution: 8 } "
                        "sun { path { shadow_maps: 3 shadow_resolution: 64 } }");
  for (const char* mode :
       {"mode=mesh", "mode=voxel", "mode=baked", "mode=mesh set=ssdo.enabled=true"}) {
    const auto picture = [&](const char* options) {
      return scene.Display(absl::StrCat(kView, mode, " set=refine.samples=32 ", options));
    };
    const Rgba8Image stored = picture("");
    EXPECT_GT(WrongShare(picture("set=shadow.enabled=false"), stored), 0.03) << mode;
    EXPECT_LT(WrongShare(picture("set=hard_shadows.use=on"), stored), 0.002) << mode;
  }
}

TEST(HardShadowMethod, StillsRepeatAndTilesShowNoSeams) {
  const TestScene scene(RandomScene(2));
  const v1::View view = ViewOf(absl::StrCat(kView, kDragged, "set=tone.auto_exposure=false"));
  const auto picture = [&](const std::optional<PixelGrid>& tile) {
    Renderer renderer(scene.scene());
    Must(renderer.SetView(view, tile));
    while (!renderer.converged()) Must(renderer.RenderFrame());
    return Must(renderer.ReadDisplay());
  };
  const Rgba8Image whole = picture(std::nullopt);
  EXPECT_EQ(picture(std::nullopt).pixels, whole.pixels);
  const PixelGrid tile = {48, 40, 40, 32};
  Rgba8Image part = {tile.width, tile.height};
  for (uint32_t i = 0; i < tile.width * tile.height; ++i) {
    part.pixels.push_back(
        whole.pixels[(tile.top + i / tile.width) * whole.width + tile.left + i % tile.width]);
  }
  EXPECT_EQ(WrongShare(picture(tile), part), 0);
}

TEST(HardShadowMethod, NoSettingSizeOrCameraBreaksIt) {
  const TestScene scene(RandomScene(1));
  for (const char* options :
       {"size=1x1", "size=3x200", "set=hard_shadows.resolution=1", "set=hard_shadows.power=0",
        "set=hard_shadows.power=32 set=hard_shadows.jitter=false",
        "set=lights.sun_raise_degrees=90 eye=0,5,0 up=0,0,1 target=0,0,0", "target=3,9,6.1",
        "eye=0,1e-5,0 target=1,0,0 fov=170", "eye=1e7,1e7,0 fov=0.001", "eye=1e12,0,1",
        "set=refine.overscan=0.5", "set=quality.preset=fast", "eye=0,-3,1"}) {
    ShadowProbe probe(scene.scene(), absl::StrCat(kView, kDragged));
    probe.Draw(options, 3);
    EXPECT_THAT(probe.Lit(), testing::Each(testing::AllOf(testing::Ge(0), testing::Le(1))))
        << options;
  }
}

TEST(HardShadowMethod, TakesNoMoreMemoryThanItDeclaresAndNoneOnceItRuns) {
  TestScene scene = StraightEdge{.mover = StraightEdge::Mover::kCaster}.Build();
  auto owned = std::make_unique<MeteredDevice>();
  const MeteredDevice& device = *owned;
  scene.MoveTo(std::move(owned));
  const auto allocated = [&](const std::string& options) {
    const uint64_t before = device.total;
    ShadowProbe probe(scene.scene(), kView + options);
    for (const char* moment : {"time=0.1", "time=0.2"}) probe.Draw(moment, 2);
    const uint64_t after = device.total;
    probe.Draw("time=0.3 eye=3,4,6.1", 2);
    EXPECT_EQ(device.total, after);
    return after - before;
  };
  // With shadows, the stored maps would be joined by one for what moves.
  const std::string none = "set=shadow.enabled=false";
  const uint64_t declared = scene.scene()->MethodBytes(Must(
      scene.scene()->Resolve(ViewOf(absl::StrCat(kView, kDragged, "set=ssdo.enabled=false")))));
  const uint64_t more = allocated(kDragged) - allocated(none);
  EXPECT_GT(more, 512 * 512 * 12);
  EXPECT_LE(more, declared);
}

}  // namespace
}  // namespace afar
