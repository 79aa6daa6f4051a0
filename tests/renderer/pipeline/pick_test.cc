#include "renderer/pipeline/pick.h"

#include <bit>
#include <random>

#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

SceneSource Wall() {
  SceneSource source;
  AddObject(source, Quad({0, -9, -1}, {9, 0, 0}, {0, 18, 0}), {});
  source.object_names = {"<b>wall\n"};
  return source;
}

TEST(Pick, FindsThePointOfEachProjection) {
  const TestScene scene(Wall());
  const std::string view = "eye=0,0,3 target=0,0,0 size=20x10 ";
  // The pixel's centre is 4.5 to the right of the picture's, and 2.5 above it.
  for (const auto& [projection, metres_per_pixel] :
       {std::pair("fov=90", 0.8), {"ortho=5", 0.5}, {"intrinsics=16,16,9.5,4.5", 0.25}}) {
    const v1::PickResponse found = Must(Pick(scene.scene(), ViewOf(view + projection), 14, 2));
    ASSERT_TRUE(found.hit()) << projection;
    EXPECT_NEAR(found.position().x(), 4.5 * metres_per_pixel, 1e-5) << projection;
    EXPECT_NEAR(found.position().y(), 2.5 * metres_per_pixel, 1e-5) << projection;
    EXPECT_NEAR(found.position().z(), -1, 1e-5);
    EXPECT_NEAR(found.depth(), 4, 1e-5);
    EXPECT_NEAR(found.normal().z(), 1, 1e-4);
    EXPECT_EQ(found.object().id(), 1);
    EXPECT_THAT(found.object().name(), testing::StartsWith("<b>wall"));
    EXPECT_EQ(found.object().name().find('\n'), std::string::npos);
    EXPECT_EQ(Must(Pick(scene.scene(), ViewOf(view + projection), 5, 2)).ByteSizeLong(), 0);
  }
}

TEST(Pick, RefusesAPixelOutsideAndABadView) {
  const TestScene scene(Wall());
  const auto invalid = absl::StatusCode::kInvalidArgument;
  EXPECT_TRUE(FailsWith(Pick(scene.scene(), ViewOf("size=20x10"), 20, 0), invalid, "20,0"));
  EXPECT_TRUE(FailsWith(Pick(scene.scene(), ViewOf("size=20x10"), 0, ~0U), invalid, "20x10"));
  EXPECT_TRUE(FailsWith(Pick(scene.scene(), ViewOf("fov=0"), 0, 0), invalid, "field of view"));
}

TEST(Pick, AgreesWithTheOutputsInEveryModeAndOnEachBackEnd) {
  const TestScene compiled(RandomScene(5), "voxel { resolution: 64 }");
  std::mt19937 random(8);
  for (const BackendKind kind : {BackendKind::kCpu, BackendKind::kEgl}) {
    const auto scene = Must(Scene::Open(compiled.pack_path(), "scene", Must(StartBackend(kind))));
    for (const std::string mode : {"mesh", "voxel", "reference"}) {
      v1::View view = ViewOf("eye=3,4,5 size=61x37 mode=" + mode);
      const auto output = [&](v1::Aov aov) {
        Renderer renderer(scene);
        view.set_aov(aov);
        Must(renderer.SetView(view));
        Must(renderer.RenderFrame());
        return Must(renderer.ReadLinear());
      };
      const LinearImage ids = output(v1::AOV_ID);
      const LinearImage depths = output(v1::AOV_DEPTH);
      int hits = 0;
      for (int i = 0; i < 40; ++i) {
        const uint32_t x = random() % 61;
        const uint32_t y = random() % 37;
        const v1::PickResponse found = Must(Pick(scene, view, x, y));
        ASSERT_EQ(found.object().id(), std::bit_cast<uint32_t>(ValueAt(ids, x, y))) << mode;
        EXPECT_NEAR(found.depth(), ValueAt(depths, x, y), 1e-4) << mode;
        hits += found.hit() ? 1 : 0;
      }
      EXPECT_GT(hits, 5) << mode;
    }
  }
}

}  // namespace
}  // namespace afar
