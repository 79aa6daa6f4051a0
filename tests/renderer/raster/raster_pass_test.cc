#include <gtest/gtest.h>

#include "renderer/pipeline/scene_parts.h"
#include "renderer/pipeline/view_plan.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

const std::string kRaster = " set=visibility.source=raster";
const std::string kRays = " set=visibility.source=rays";

double ShareThatDiffers(const LinearImage& a, const LinearImage& b) {
  double differing = 0;
  for (size_t i = 0; i < a.values.size(); ++i) {
    differing += Abs(a.values[i] - b.values[i]) > 0.004f ? 1 : 0;
  }
  return differing / static_cast<double>(a.values.size());
}

Material Blended(const Vec3& light, float alpha) {
  Material material = Glowing(light);
  material.specular = 0;
  material.alpha = alpha;
  material.flags |= Material::kAlphaBlend;
  return material;
}

TEST(RasterPass, DrawsThePictureThatRaysDrawWithGlassAndInAnyPose) {
  SceneSource source = RandomScene(4);
  Material glass = Matte({0.9f, 0.6f, 0.6f});
  glass.transmission = 1;
  AddObject(source, Cuboid({-1, 0.5f, 3}, {0, 2, 3.1f}), glass);
  SourceMesh ball = Sphere({1, 1.5f, 2}, 0.4f, 8);
  ball.morph_targets = {{.positions = ball.normals}};
  AddObject(source, ball);
  source.instances.back().node = 0;
  source.nodes = {{.weight_count = 1}};
  source.morph_weights = {0};
  source.animations = {
      {.channels = {{0, Property::kWeights, Interpolation::kLinear, {0, 1}, {0, 1}}}}};
  const TestScene scene(source);

  Renderer renderer(scene.scene());
  for (const char* time : {"time=0.7", "time=0", "time=0.3"}) {
    const std::string view = absl::StrCat(
        "eye=0.3,2.5,6 target=0,1,0 size=160x90 spp=1 set=refine.in_motion=off ", time);
    Must(renderer.SetView(ViewOf(view + kRaster)));
    Must(renderer.RenderFrame());
    EXPECT_LT(ShareThatDiffers(Must(renderer.ReadLinear()), scene.Linear(view + kRays)), 0.002);
  }
}

TEST(RasterPass, KeepsFurtherBlendedSurfacesAsOftenAsTheirAlphaSays) {
  SceneSource source;
  const auto sheet = [](float z) { return Quad({-9, -9, z}, {18, 0, 0}, {0, 18, 0}); };
  AddObject(source, sheet(2), Blended({1, 0, 0}, 0.25f));
  AddObject(source, sheet(1), Blended({0, 1, 0}, 0.4f));
  AddObject(source, sheet(0), Glowing({0, 0, 1}));
  const Vec3 mean =
      TestScene(source).MeanColor("eye=0,0,5 target=0,0,0 size=96x96 no-default-lights" + kRaster);
  EXPECT_NEAR(mean.x, 0.25f, 0.004f);
  EXPECT_NEAR(mean.y, 0.75f * 0.4f, 0.004f);
  EXPECT_NEAR(mean.z, 0.75f * 0.6f, 0.004f);
}

TEST(RasterPass, GivesWayToRaysWhereTrianglesFarOutnumberPixels) {
  SceneSource source;
  AddObject(source, Sphere({0, 0, 0}, 0.4f, 50));
  for (uint32_t i = 1; i < 600; ++i) {
    source.instances.push_back({.world_from_object = Transform::Translation({ToFloat(i), 0, 0})});
  }
  const TestScene scene(source, "shadow { resolution: 16 } lod { simplify: TOGGLE_OFF }");
  const auto casts_rays = [&](const std::string& options) {
    const v1::View view = Must(scene.scene()->Resolve(ViewOf(options)));
    return ViewPlan::Of(scene.scene()->parts(), view).choice.casts_rays;
  };
  EXPECT_TRUE(casts_rays("size=320x180"));
  EXPECT_FALSE(casts_rays("size=320x180" + kRaster));
  EXPECT_FALSE(casts_rays("size=1920x1080"));
  EXPECT_TRUE(casts_rays("size=1920x1080" + kRays));
}

}  // namespace
}  // namespace afar
