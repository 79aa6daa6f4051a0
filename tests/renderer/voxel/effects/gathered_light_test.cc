#include <absl/strings/str_cat.h>

#include "renderer/base/directions.h"
#include "renderer/pipeline/still.h"
#include "tests/renderer/voxel/effects/stage.h"
#include "tests/support/devices.h"
#include "tests/support/status_matchers.h"
#include "tests/support/vector_matchers.h"

namespace afar {
namespace {

constexpr Vec3 kWhite = {1, 1, 1};
const std::string kBounces = kRays + "set=voxel.bounce_rays=4 ";
const std::string kNoMirrors = " set=voxel.reflections=false ";

Material Metal(const Vec3& color, float roughness) {
  return {.base_color = color, .metallic = 1, .roughness = roughness};
}

// The sums of 4x4 pixels, in which both methods' noise is small.
LinearImage InBlocks(const LinearImage& image) {
  LinearImage sums = {image.width / 4, image.height / 4, 3};
  sums.values.resize(image.values.size() / 16);
  for (size_t i = 0; i < image.values.size(); ++i) {
    const size_t x = i / 3 % image.width;
    const size_t y = i / 3 / image.width;
    sums.values[(y / 4 * sums.width + x / 4) * 3 + i % 3] += image.values[i];
  }
  return sums;
}

TEST(Directions, MatteOnesFollowTheCosine) {
  const Vec3 normal = Normalize(Vec3{1, -2, 3});
  Vec3 sum = {};
  float squares = 0;
  for (uint32_t i = 0; i < 4096; ++i) {
    const Vec3 direction = MatteDirection(normal, PathPoints<float>{i, i, 6}.ForTurn(0), 0.0f);
    sum += direction;
    squares += Square(Dot(direction, normal));
  }
  EXPECT_TRUE(IsNear(sum / 4096.0f, normal * (2.0f / 3), 0.003f));
  EXPECT_NEAR(squares / 4096, 0.5, 0.003);
}

// A mirror at y = 0, and things above it that the sun and a lamp light and shade.
SceneSource OverAMirror(const Material* mirror) {
  SceneSource source;
  // Either way the grid is the same, with the mirror in its lowest layer.
  AddObject(source, mirror != nullptr ? Ground(4) : Quad({-4, 0, -4}, {0, 0, 0.01f}, {8, 0, 0}),
            mirror != nullptr ? *mirror : Material{});
  AddObject(source, Quad({-4, 0.2f, -2}, {8, 0, 0}, {0, 5, 0}), Matte({0.8f, 0.3f, 0.2f}));
  AddObject(source, Sphere({0.6f, 2, -1}, 0.7f), {.base_color = {0.2f, 0.5f, 0.8f}});
  AddObject(source, Cuboid({-1.6f, 1, -1.5f}, {-0.8f, 1.5f, -1}), Glowing({0.5f, 2, 1}));
  source.lamps = {{{.position = {-2, 3, 1}, .intensity = {9, 9, 9}}}};
  return source;
}

const std::string kSunOnTheWall = "sun { direction { x: 1 y: 1 z: 2 } }";
const std::string kIntoTheMirror = " eye=0,2,5 target=0,-1.6,-2 fov=20 size=64x48 ";

TEST(Mirrors, ShowWhatTheMirroredCameraSees) {
  const Material mirror = Metal(kWhite, 0);
  const std::string fine = kRays + "set=voxel.lod_pixels=0 ";
  const TestScene scene(OverAMirror(&mirror), kGrid256 + kSunOnTheWall);
  // Its rays start two voxels up, and so as if the mirror were there, less the way along it.
  const LinearImage direct =
      TestScene(OverAMirror(nullptr), kGrid256 + kSunOnTheWall)
          .Linear(fine + "eye=0,-1.906,5 target=0,1.694,-2 fov=20 size=64x48");
  LinearImage upside_down = direct;
  for (size_t i = 0; i < direct.values.size(); ++i) {
    upside_down.values[i] = direct.values[(47 - i / 192) * 192 + i % 192];
  }
  EXPECT_LT(Difference(scene.Linear(fine + kIntoTheMirror), upside_down), 0.02);
  EXPECT_GT(Difference(scene.Linear(fine + kIntoTheMirror + kNoMirrors), upside_down), 0.5);
}

TEST(Mirrors, WeighAndBlurAsThePathTracerDoes) {
  const std::string view = kIntoTheMirror + "no-default-lights set=lights.lamp_scale=0 spp=48 ";
  // Voxels hold roughness in fifteenths.
  for (const Material& mirror : {Metal({0.9f, 0.6f, 0.3f}, 0), Metal(kWhite, 0.2f),
                                 Material{.base_color = {0, 0, 0}, .roughness = 0}}) {
    SceneSource source;
    AddObject(source, Ground(4), mirror);
    AddObject(source, Quad({-1, 0.9f, -2}, {2, 0, 0}, {0, 1.5f, 0}), Glowing({1, 2, 4}));
    const TestScene scene(source, "voxel { resolution: 1024 }");
    EXPECT_LT(
        Difference(InBlocks(scene.Linear(view + kVoxels + "set=voxel.lod_pixels=0")),
                   InBlocks(scene.Linear(view + "mode=reference set=reference.max_bounces=1"))),
        0.06)
        << mirror.roughness;
  }
}

TEST(Mirrors, ChangeNothingThatIsRoughOrSeesOnlySky) {
  const Material rough = Metal(kWhite, 0.4f);
  const TestScene scene(OverAMirror(&rough), kGrid128);
  const std::string view = kVoxels + kIntoTheMirror + "spp=2";
  EXPECT_EQ(scene.Linear(view).values, scene.Linear(view + kNoMirrors).values);

  SceneSource source;
  AddObject(source, Ground(4), Metal(kWhite, 0.1f), Transform::Rotation({0.6f, 0, 0.8f}, 0.3f));
  const TestScene slope(source, kGrid128);
  EXPECT_LT(Difference(slope.Linear(view), slope.Linear(view + kNoMirrors)), 1e-4);
}

const std::string kOnTheOrigin = " eye=0,0.5,0 target=0,0,0 up=0,0,-1 ortho=0.1 size=16x16 ";

// From a point to a parallel square right above it.
float FormFactor(float half_side, float height) {
  const float x = half_side / std::hypot(half_side, height);
  return 4 / kPi * x * std::atan(x);
}

TEST(Bounces, AnEmitterLightsByItsFormFactorAlsoUnderACeiling) {
  SceneSource source;
  AddObject(source, Ground(2), Matte({0.5f, 0.5f, 0.5f}));
  AddObject(source, Ground(1, 1.95f), Glowing({2, 4, 8}));
  // Coarse nodes hold both this and the emitter.
  AddObject(source, Ground(2, 1.965f), Matte({0, 0, 0}));
  const Vec3 light = TestScene(source, "voxel { resolution: 512 }")
                         .MeanColor(kBounces + kOnTheOrigin + "no-default-lights");
  EXPECT_TRUE(IsNear(light / Vec3{1, 2, 4} / FormFactor(1, 1.95f), kWhite, 0.03f));
}

TEST(Bounces, ARoofHidesItsShareOfAnEvenSky) {
  const TemporaryFolder folder;
  const std::string map = folder.Write(
      "white.hdr",
      "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n\x80\x80\x80\x81\x80\x80\x80\x81");
  SceneSource source;
  AddObject(source, Ground(2), Matte(kWhite));
  AddObject(source, Ground(1, 1), Matte({0, 0, 0}));
  const TestScene scene(source, kGrid256 + "environment { file: '" + map + "' }");
  const Vec3 share =
      scene.MeanColor(kBounces + kOnTheOrigin) / scene.MeanColor(kRays + kOnTheOrigin);
  EXPECT_TRUE(IsNear(share, kWhite * (1 - FormFactor(1, 1)), 0.025f));
}

TEST(Bounces, ASlopeDoesNotMeetItself) {
  SceneSource source;
  AddObject(source, Ground(4), {.base_color = kWhite, .emission = kWhite},
            Transform::Rotation({0.6f, 0, 0.8f}, 0.7f));
  const TestScene scene(source, "voxel { resolution: 512 }");
  const std::string view = "eye=0,6,1 target=0,0,0 fov=20 size=32x32 spp=4 no-default-lights ";
  for (const char* detail : {"set=voxel.lod_pixels=1", "set=voxel.lod_pixels=4"}) {
    EXPECT_EQ(scene.Linear(absl::StrCat(view, detail, kBounces)).values,
              scene.Linear(absl::StrCat(view, detail, kRays)).values);
  }
}

// A white floor and back wall, a red wall and a green one, a block and a glowing panel.
SceneSource OpenBox() {
  SceneSource source;
  AddObject(source, Ground(1), Matte({0.8f, 0.8f, 0.8f}));
  AddObject(source, Quad({-1, 0, -1}, {2, 0, 0}, {0, 2, 0}), Matte({0.8f, 0.8f, 0.8f}));
  AddObject(source, Quad({-1, 0, -1}, {0, 2, 0}, {0, 0, 2}), Matte({0.8f, 0.1f, 0.1f}));
  AddObject(source, Quad({1, 0, -1}, {0, 0, 2}, {0, 2, 0}), Matte({0.1f, 0.8f, 0.1f}));
  AddObject(source, Cuboid({-0.3f, 0, -0.3f}, {0.3f, 0.6f, 0.3f}), Matte({0.3f, 0.3f, 0.8f}),
            Transform::Rotation({0, 1, 0}, 0.5f));
  AddObject(source, Quad({-0.5f, 1.9f, -0.5f}, {1, 0, 0}, {0, 0, 1}), Glowing({2, 2, 2}));
  source.lamps = {{{.position = {-0.4f, 1.2f, 0.6f}, .intensity = {0.5f, 0.5f, 0.5f}}}};
  return source;
}

TEST(Bounces, MatchThePathTracerAtTwoBounces) {
  const TestScene scene(OpenBox(), "voxel { resolution: 512 }" + kSunOnTheWall);
  for (const std::string lights :
       {"", "no-default-lights", "no-default-lights set=lights.lamp_scale=0"}) {
    const std::string view = "eye=0,1.3,3 target=0,0.5,0 fov=28 size=64x48 spp=16 " + lights + " ";
    const LinearImage image = InBlocks(scene.Linear(view + kBounces + "set=voxel.lod_pixels=0.2"));
    const auto error_at = [&](const std::string& bounces) {
      const std::string reference = "mode=reference set=reference.max_bounces=" + bounces;
      return Difference(image, InBlocks(scene.Linear(view + reference)));
    };
    const double error = error_at("2");
    EXPECT_LT(error, 0.06) << lights;
    EXPECT_LT(3 * error, error_at("1")) << lights;
  }
}

TEST(Effects, EveryDeviceGivesTheSameBits) {
  SceneSource source = OpenBox();
  AddObject(source, Sphere({0.5f, 0.9f, 0.3f}, 0.35f), Metal(kWhite, 0.2f));
  source.lamps.push_back({{.kind = Lamp::Kind::kDirectional, .direction = {0, -0.6f, -0.8f}}});
  TestScene scene(source, kGrid128 + kSunOnTheWall);
  for (const std::string& effects : {kRays, kBounces}) {
    const std::string view = effects + "eye=0.3,1.3,2.4 target=0,0.5,0 fov=60 size=37x22 spp=2";
    const LinearImage expected = scene.Linear(view);
    for (auto& device : AllTestDevices()) {
      scene.MoveTo(std::move(device));
      EXPECT_EQ(scene.Linear(view).values, expected.values) << effects;
    }
  }
}

TEST(Effects, TilesGiveTheSameBitsAsOnePiece) {
  const TestScene scene(OpenBox(), kGrid128);
  v1::StillOutput output;
  output.set_format(v1::IMAGE_FORMAT_NPY);
  const auto still = [&](uint32_t tile_side) {
    const v1::View view = ViewOf(kBounces + "eye=0,1.3,3 target=0,0.5,0 size=45x30 spp=4");
    return Must(Must(Still::Create(scene.scene(), view, output, tile_side))->Finish()).data();
  };
  EXPECT_TRUE(still(20) == still(64));
}

TEST(Effects, AViewerCanSwitchThem) {
  const Material mirror = Metal(kWhite, 0);
  const TestScene scene(OverAMirror(&mirror), kGrid128);
  Renderer renderer(scene.scene());
  for (const std::string& effects : {kVoxels + kNoMirrors, kVoxels, kRays, kBounces, kVoxels}) {
    const std::string view = effects + "size=24x16 spp=1";
    ASSERT_OK(renderer.SetView(ViewOf(view)));
    ASSERT_OK(renderer.RenderFrame());
    EXPECT_EQ(Must(renderer.ReadLinear()).values, scene.Linear(view).values) << effects;
  }
}

}  // namespace
}  // namespace afar
