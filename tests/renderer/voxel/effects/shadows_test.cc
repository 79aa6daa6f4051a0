#include <absl/strings/str_cat.h>

#include <algorithm>
#include <map>
#include <random>

#include "renderer/pipeline/passes.h"
#include "renderer/scene/pose.h"
#include "renderer/view/view_resolution.h"
#include "renderer/voxel/cast/voxel_surface.h"
#include "renderer/voxel/effects/secondary_rays.h"
#include "renderer/voxel/effects/voxel_effects.h"
#include "tests/renderer/voxel/built_dag.h"
#include "tests/renderer/voxel/effects/stage.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

std::string Triple(const Vec3& v) { return absl::StrCat(v.x, ",", v.y, ",", v.z, " "); }

std::string SunAt(const Vec3& v) {
  return absl::StrCat("sun { direction { x: ", v.x, " y: ", v.y, " z: ", v.z, " } }");
}

constexpr Vec3 kBallCenter = {0, 2, 0};

SceneSource BallOverFloor() {
  SceneSource source;
  AddObject(source, Ground(4), Matte({0.8f, 0.7f, 0.6f}));
  AddObject(source, Sphere(kBallCenter, 1, 24), {.base_color = {0.2f, 0.4f, 0.8f}});
  return source;
}

// The whole floor, from under the ball: pixel (x, y) shows (x - 31.5, 0, y - 31.5) / 8.
const std::string kFloorPlan = " eye=0,0.5,0 target=0,0,0 up=0,0,-1 ortho=8 size=64x64 spp=1 ";

// Expects light just where the line to the lamp passes the ball, give or take three voxels.
void ExpectTheBallsShadow(const LinearImage& image, const Lamp& lamp) {
  int dark = 0;
  for (uint32_t i = 0; i < 64 * 64; ++i) {
    const Vec3 point = Vec3{ToFloat(i % 64) - 31.5f, 0, ToFloat(i / 64) - 31.5f} / 8.0f;
    const float gap = Length(Cross(kBallCenter - point, lamp.At(point).to_lamp)) - 1;
    if (Abs(gap) < 3.0f / 32) continue;
    ASSERT_EQ(ValueAt(image, i % 64, i / 64) > 0, gap > 0) << point.x << " " << point.z;
    dark += gap < 0 ? 1 : 0;
  }
  EXPECT_GT(dark, 150);
}

TEST(ShadowRays, TheSunsShadowOfABallIsAnEllipse) {
  const Vec3 to_sun = Normalize(Vec3{1, 2, 0.5f});
  const TestScene scene(BallOverFloor(), kGrid256 + SunAt(to_sun));
  const std::string view = kFloorPlan + kRays + "aov=shadow set=voxel.lod_pixels=0 ";
  ExpectTheBallsShadow(scene.Linear(view),
                       {.kind = Lamp::Kind::kDirectional, .direction = -to_sun});
  EXPECT_EQ(std::ranges::min(scene.Linear(view + "set=shadow.enabled=false").values), 1);
}

TEST(ShadowRays, EveryKindOfLampCastsTheBallsShadow) {
  for (const Lamp& lamp :
       {Lamp{.position = {1, 6, -1}},
        Lamp{.kind = Lamp::Kind::kSpot, .position = {-1, 9, 0}, .direction = {0, -1, 0}},
        Lamp{.kind = Lamp::Kind::kDirectional, .direction = {0, -0.8f, 0.6f}}}) {
    SceneSource source = BallOverFloor();
    source.lamps = {{lamp}};
    ExpectTheBallsShadow(
        TestScene(source, kGrid256)
            .Linear(kFloorPlan + kRays + "no-default-lights set=voxel.lod_pixels=0"),
        lamp);
  }
}

TEST(ShadowRays, ACubesShadowIsExact) {
  SceneSource source;
  AddObject(source, Cuboid({0, 0, 0}, {8, 1, 1}));
  for (uint16_t x = 0; x < 8; ++x) source.voxels.cells.push_back({x, 0, 0, 0});
  source.voxels.cells.push_back({1, 1, 0, 0});
  // The shadow of the upper cube runs from x = 2 to 4.5.
  const LinearImage image =
      TestScene(source, SunAt({-2.5f, 1, 0}))
          .Linear(kRays + "eye=4,9,0.5 target=4,0,0.5 up=0,0,-1 ortho=0.125 size=64x1 aov=shadow");
  for (uint32_t x = 0; x < 64; ++x) EXPECT_EQ(ValueAt(image, x, 0), x >= 16 && x < 36 ? 0 : 1) << x;
}

TEST(ShadowRays, NoSlopeShadesItselfAtAnyLevel) {
  std::mt19937 random(1);
  std::normal_distribution<float> normal;
  for (int trial = 0; trial < 12; ++trial) {
    const Vec3 up = Normalize(Vec3{normal(random), normal(random), normal(random)});
    Vec3 u;
    Vec3 v;
    CompleteBasis(up, u, v);
    SceneSource source;
    AddObject(source, Quad((u + v) * -4.0f, u * 8.0f, v * 8.0f), Matte({1, 1, 1}));
    source.lamps = {{{.position = v * 5.0f + up * 1.5f}}};
    // The sun is 6 degrees over the slope.
    const TestScene scene(source, kGrid256 + SunAt(u + up * 0.1f));
    for (const char* detail : {"0", "1", "3"}) {
      const std::string view = absl::StrCat(
          kRays, "size=64x64 fov=30 spp=1 target=0,0,0 eye=", Triple(up * 4.0f + u * 3.0f),
          "set=voxel.lod_pixels=", detail);
      EXPECT_EQ(std::ranges::min(scene.Linear(view + " aov=shadow").values), 1) << view;
      EXPECT_GT(std::ranges::min(scene.Linear(view + " no-default-lights").values), 0) << view;
    }
  }
}

TEST(ShadowRays, ASealedRoomStaysBlackWithEveryEffect) {
  // Sheared and turned, so that it has sharp wedges and its walls are stairs.
  for (const float turn : {0.0f, 0.4f, 1.1f, 2.3f}) {
    const Transform world_from_room = Transform::Rotation(Normalize(Vec3{1, 2, 3}), turn) *
                                      Transform::Scaling({1, 0.4f, 1}) *
                                      Transform::Rotation({0, 0, 1}, turn);
    SceneSource source;
    AddObject(source, Cuboid({-2, -2, -2}, {2, 2, 2}), {.roughness = 0.1f}, world_from_room);
    AddObject(source, Sphere(world_from_room.Point(Vec3{0, 2.9f, 0}), 0.2f), Glowing({9, 9, 9}));
    source.lamps = {{{.position = world_from_room.Point(Vec3{2.5f, 0, 1})}},
                    {{.position = world_from_room.Point(Vec3{0, -2.5f, 0})}}};
    const TestScene scene(source, kGrid256);
    for (const char* look : {"1,0.1,0 set=voxel.lod_pixels=0", "-1,0.3,0.2", "0.3,-0.2,-1"}) {
      const std::string view =
          kRays + "eye=0,0,0 size=48x48 fov=110 spp=2 set=voxel.bounce_rays=1 target=" + look;
      EXPECT_EQ(std::ranges::max(scene.Linear(view).values), 0) << turn << view;
    }
  }
}

TEST(ShadowRays, CoarseNodesDoNotSwallowALampNearTheCeiling) {
  SceneSource source;
  AddObject(source, Ground(4), Matte({1, 1, 1}));
  AddObject(source, Ground(4, 2.99f));
  source.lamps = {{{.position = {0, 2.9f, 0}}}};
  const TestScene scene(source, kGrid256);
  const std::string view = kFloorPlan + kRays + "no-default-lights set=voxel.lod_pixels=3 ";
  EXPECT_EQ(scene.Linear(view).values, scene.Linear(view + "set=shadow.enabled=false").values);
}

// A slope of specks, like a scan's: their deviation is about a voxel of 64, and they tilt every
// way.
SceneSource NoisySlope(const Vec3& up, const Vec3& u, const Vec3& v) {
  std::mt19937 random(2);
  std::uniform_real_distribution<float> within(-1, 1);
  std::normal_distribution<float> noise(0, 1.0f / 32);
  SourceMesh specks;
  for (uint32_t i = 0; i < 20000; ++i) {
    const Vec3 place = {within(random), within(random), noise(random)};
    const Vec2 tilt = {within(random), within(random)};
    const Vec3 point = u * place.x + v * place.y + up * place.z;
    specks.positions.insert(specks.positions.end(),
                            {point, point + (u + up * (0.5f * tilt.x)) * 0.002f,
                             point + (v + up * (0.5f * tilt.y)) * 0.002f});
    specks.indices.insert(specks.indices.end(), {3 * i, 3 * i + 1, 3 * i + 2});
  }
  SceneSource source;
  AddObject(source, specks);
  return source;
}

TEST(ShadowRays, AScansNoiseDoesNotShadeIt) {
  const Vec3 up = Normalize(Vec3{0.2f, 1, 0.1f});
  Vec3 u;
  Vec3 v;
  CompleteBasis(up, u, v);
  const auto built = Must(BuiltDag::Create(NoisySlope(up, u, v), {.resolution = 64}));
  const DagView& dag = built->view();
  const Lamp sun = {.kind = Lamp::Kind::kDirectional, .direction = -Normalize(u + up * 0.12f)};
  const auto shaded_share = [&](float roughness, uint32_t level) {
    const SecondaryRays rays = {dag.shape, roughness};
    int hits = 0;
    int shaded = 0;
    for (uint32_t i = 0; i < 900; ++i) {
      const Vec3 target = u * (ToFloat(i % 30) / 30 - 0.5f) + v * (ToFloat(i / 30) / 30 - 0.5f);
      const Vec3 back = Normalize(up + v);
      const CameraRay<float> ray = {target + back * 3.0f, -back};
      DagHit<float> hit = {};
      rays.Cast(ray, level, 0, true, hit);
      if (hit.distance == 0) continue;
      ++hits;
      const Vec3 normal = VoxelSurface(dag, hit.node, hit.axis, back, true).normal;
      const RayStart<float> start = rays.StartAt(ray, hit.distance, hit.level, hit.axis, normal);
      shaded += rays.Sees(sun, rays.Origin(start, true), hit.level, true) ? 0 : 1;
    }
    EXPECT_GT(hits, 850);
    return 1.0 * shaded / hits;
  };
  EXPECT_GT(shaded_share(0, 0), 0.05);
  for (const uint32_t level : {0U, 1U, 2U}) EXPECT_LT(shaded_share(kScanRoughness, level), 0.01);
}

TEST(ShadowRays, AreTheOnlyChoiceWithoutTriangles) {
  v1::SceneInfo scene;
  scene.add_modes(v1::MODE_VOXEL);
  EXPECT_TRUE(VoxelEffects::Of(scene, ViewOf(kVoxels)).shadow_rays);
  EXPECT_TRUE(FailsWith(ResolveView(scene, {}, ViewOf(kVoxels + "set=voxel.shadows=maps")),
                        absl::StatusCode::kFailedPrecondition, "no shadow maps"));
  scene.set_triangles(1);
  EXPECT_FALSE(VoxelEffects::Of(scene, ViewOf(kVoxels)).shadow_rays);
}

const std::string kOnBall = " eye=2,6,7 target=0,0.7,0 fov=35 size=96x72 set=voxel.lod_pixels=0 ";

// Voxel mode must be near mesh mode, and far nearer than to mesh mode `without` what is tested.
void ExpectLikeMesh(const TestScene& scene, const std::string& options, const std::string& without,
                    const std::string& voxels = kVoxels) {
  const LinearImage image = scene.Linear(kOnBall + options + voxels);
  const double error = Difference(image, scene.Linear(kOnBall + options));
  EXPECT_LT(error, 0.03) << options << voxels;
  EXPECT_LT(2 * error, Difference(image, scene.Linear(kOnBall + options + " " + without)))
      << options << voxels;
}

const std::string kNoShadows = "set=shadow.enabled=false";

TEST(LikeMeshMode, InDepthNormalAndAlbedo) {
  const TestScene scene(BallOverFloor(), kGrid256);
  for (const char* aov : {"aov=depth", "aov=normal", "aov=albedo"}) {
    EXPECT_LT(
        Difference(scene.Linear(absl::StrCat(kOnBall, aov, kVoxels)), scene.Linear(kOnBall + aov)),
        0.04)
        << aov;
  }
}

TEST(LikeMeshMode, InIds) {
  const TestScene scene(BallOverFloor(), kGrid256);
  const LinearImage voxels = scene.Linear(kOnBall + "aov=id" + kVoxels);
  const LinearImage mesh = scene.Linear(kOnBall + "aov=id");
  std::map<uint32_t, int> pixels;
  std::map<uint32_t, int> equal;
  for (size_t i = 0; i < mesh.values.size(); ++i) {
    const uint32_t id = FloatBits(mesh.values[i]);
    ++pixels[id];
    equal[id] += FloatBits(voxels.values[i]) == id ? 1 : 0;
  }
  ASSERT_EQ(pixels.size(), 3);  // The sky, the floor and the ball.
  for (const auto& [id, count] : pixels) EXPECT_GT(equal[id], 0.95 * count) << id;
}

TEST(LikeMeshMode, UnderTheSunAndItsPath) {
  const TestScene scene(BallOverFloor(),
                        kGrid256 + "sun { path { shadow_maps: 5 shadow_resolution: 512 } }");
  for (const std::string& voxels : {kVoxels, kRays}) {
    ExpectLikeMesh(scene, "", kNoShadows, voxels);
    ExpectLikeMesh(scene, "aov=shadow", kNoShadows, voxels);
    ExpectLikeMesh(scene, "param=sun=0.25", "param=sun=0.5", voxels);
  }
}

TEST(LikeMeshMode, WithSoftShadowsAndFilters) {
  const TestScene scene(
      BallOverFloor(),
      kGrid256 + SunAt({-1, 2, -1}) + "shadow { resolution: 256 soft { radius_degrees: 25 } }");
  ExpectLikeMesh(scene, "", "set=shadow.soft=false");
  for (const std::string filter : {"pcf", "hierarchical", "trilinear"}) {
    ExpectLikeMesh(scene, "set=shadow.soft=false set=shadow.filter=" + filter, kNoShadows);
  }
}

TEST(LikeMeshMode, UnderAnEnvironmentMapAndOverATransparentBackground) {
  const TemporaryFolder folder;
  const std::string map = folder.Write(
      "sky.hdr",
      "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n\xf0\x20\x20\x80\x20\x80\xf0\x80");
  const TestScene scene(BallOverFloor(), kGrid256 + "environment { file: '" + map + "' }");
  for (const char* options : {"", "transparent"}) {
    EXPECT_LT(Difference(scene.Linear(absl::StrCat(kOnBall, options, kVoxels)),
                         scene.Linear(kOnBall + options)),
              0.02);
  }
  EXPECT_EQ(ValueAt(scene.Linear(kOnBall + kVoxels + "transparent"), 0, 0, 3), 0);
}

TEST(LikeMeshMode, UnderLampsWithAndWithoutMapsAndBesideEmitters) {
  SceneSource source = BallOverFloor();
  AddObject(source, Quad({1, 0.1f, 0}, {0, 0, 1}, {1, 0, 0}), Glowing({0.2f, 0.5f, 0.1f}));
  source.nodes = {{}};
  source.animations = {{"", {{.times = {0, 2}, .values = {0, 0, 0, 3, 0, 0}}}}};
  // The lamp that an animation moves gets no map.
  source.lamps = {{{.position = {-2, 5, -1}, .intensity = {20, 9, 5}}},
                  {{.kind = Lamp::Kind::kSpot,
                    .position = {0, 7, 0},
                    .direction = {0, -1, 0},
                    .intensity = {5, 30, 9}}},
                  {{.kind = Lamp::Kind::kDirectional, .direction = {0, -0.8f, 0.6f}}},
                  {{.position = {2, 5, -1}, .intensity = {5, 9, 30}}, 0}};
  const TestScene scene(source, kGrid1024 + "shadow { resolution: 64 lamp_resolution: 512 }");
  for (const std::string& voxels : {kVoxels, kRays}) {
    ExpectLikeMesh(scene, "no-default-lights", kNoShadows, voxels);
  }
  ExpectLikeMesh(scene, "no-default-lights set=shadow.filter=pcf", kNoShadows);
}

TEST(LikeMeshMode, WhatMovesCastsItsShadowsFromTimeZeroAndNeedsNoEmbree) {
  SceneSource source = BallOverFloor();
  source.nodes = {{}};
  source.animations = {{"", {{.times = {0, 2}, .values = {0, 0, 0, 3, 0, 0}}}}};
  source.instances[1].node = 0;
  source.lamps = {{{.position = {-2, 6, -1}, .intensity = {40, 40, 40}}}};
  const TestScene scene(source, kGrid1024 + "shadow { resolution: 512 lamp_resolution: 256 }");
  for (const std::string& voxels : {kVoxels, kRays}) {
    ExpectLikeMesh(scene, "", kNoShadows, voxels);
    ExpectLikeMesh(scene, "no-default-lights", kNoShadows, voxels);
    EXPECT_EQ(scene.Linear(kOnBall + voxels + "spp=1 time=1").values,
              scene.Linear(kOnBall + voxels + "spp=1").values);
  }
  const SceneParts& parts = scene.scene()->parts();
  EXPECT_TRUE(Must(MakePipeline(parts, {v1::MODE_MESH, v1::AOV_COLOR})).traces);
  EXPECT_FALSE(Must(MakePipeline(parts, {v1::MODE_VOXEL, v1::AOV_COLOR})).traces);
}

}  // namespace
}  // namespace afar
