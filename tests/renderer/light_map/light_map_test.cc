#include "renderer/light_map/light_map.h"

#include <set>

#include "renderer/light_map/halton.h"
#include "renderer/pipeline/scene_parts.h"
#include "renderer/trace/ray_scene.h"
#include "tests/support/devices.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr char kView[] = "size=62x46 eye=1,1.5,4 target=0,0,0 fov=50 aov=depth ";
const Vec3 kToLight = Normalize(Vec3{0.5f, 1, -0.2f});

// A frame to draw maps for.
class Viewer {
 public:
  Viewer(const TestScene& scene, const std::string& options) : renderer_(scene.scene()) {
    Show(options);
  }

  void Show(const std::string& options) {
    Must(renderer_.SetView(ViewOf(kView + options)));
    Must(renderer_.RenderFrame());
  }

  const Frame& frame() const { return *renderer_.last_frame(); }

  // The view's arrays are copies on the host.
  LightMapView Draw(const LightMapSpec& spec) {
    LightMapView view = Must(map_.Draw(frame(), spec));
    view.texels = Copy(view.texels, view.grid.BlockCount(), texels_);
    view.instance_motion = Copy(view.instance_motion, frame().mesh.instances.size, motion_);
    return view;
  }

  std::vector<Vec3> Receivers() const {
    const auto blocks = Must(frame().buffers.Download(kVisibility));
    std::vector<Vec3> points;
    for (uint32_t item = 0; item < frame().grid.ItemCount(); ++item) {
      const float depth = LoadPixels<float>(blocks.data(), &VisibilityBlock::depth, item);
      if (depth > 0) points.push_back(frame().camera.RayAt<float>(frame().grid, item).At(depth));
    }
    return points;
  }

 private:
  template <class T>
  const T* Copy(const T* on_device, size_t count, std::vector<T>& host) {
    if (on_device == nullptr) return nullptr;
    host.resize(count);
    Must(frame().device.CopyToHost(host.data(), on_device, count * sizeof(T)));
    return host.data();
  }

  Renderer renderer_;
  LightMap map_;
  std::vector<VisibilityBlock> texels_;
  std::vector<float> motion_;
};

std::vector<LightMapSpec> Specs() {
  std::vector<LightMapSpec> specs;
  for (const bool warp : {false, true}) {
    specs.push_back({.to_light = kToLight, .side = 128, .warp = warp});
    specs.push_back({.to_light = kToLight,
                     .side = 99,
                     .jitter = {0.5f, -0.5f},
                     .rotation = 0.7f,
                     .warp = warp});
  }
  return specs;
}

LightMapReceiver<float> ReceiverOf(const Viewer& viewer, const LightMapView& map,
                                   const Vec3& point) {
  return map.ReceiverAt(viewer.frame().camera, CameraRay<float>{point, {}}, 0.0f, Vec3{0, 1, 0});
}

TEST(LightMap, HaltonReversesDigits) {
  EXPECT_EQ(Halton(0, 2), 0);
  EXPECT_EQ(Halton(6, 2), 0.375f);
  EXPECT_FLOAT_EQ(Halton(5, 3), 7.0f / 9);
}

TEST(LightMap, TexelsHoldWhatRaysThroughTheirCentresMeet) {
  TestScene scene(RandomScene(3));
  for (auto& device : AllTestDevices()) {
    scene.MoveTo(std::move(device));
    const RayScene& rays = *Must(scene.scene()->parts().Rays());
    Viewer viewer(scene, "");
    for (const LightMapSpec& spec : Specs()) {
      const LightMapView map = viewer.Draw(spec);
      const std::vector<Vec3> points = viewer.Receivers();
      std::set<std::pair<float, float>> differing;
      for (const Vec3& point : points) {
        const LightMapReceiver<float> receiver = ReceiverOf(viewer, map, point);
        const Vec2 texel = receiver.NearestTexel();
        const Vec2 way = receiver.MetresTo(texel);
        const Vec3 start =
            point + map.space.u_axis * way.x + map.space.v_axis * way.y + kToLight * receiver.depth;
        const Vec3 at = map.Project(start);
        ASSERT_LT(Length(at - Vec3{texel.x, texel.y, 0}), 1e-3f);
        const std::optional<Hit> hit = rays.Intersect({start, -kToLight});
        const float depth = map.DepthAt(texel);
        const bool agrees =
            hit ? Abs(depth - hit->distance) < 1e-3f && map.CasterAt(texel, true) == hit->instance
                : depth == kInfinity;
        if (!agrees) differing.emplace(texel.x, texel.y);
      }
      EXPECT_GT(points.size(), 1000);
      // A centre that lies on an outline may go either way.
      EXPECT_LE(differing.size(), 1);
    }
  }
}

TEST(LightMap, FitsTheVisibleReceiversClosely) {
  const TestScene scene(RandomScene(1));
  Viewer viewer(scene, "");
  for (const LightMapSpec& spec : Specs()) {
    const LightMapView map = viewer.Draw(spec);
    Box used;
    for (const Vec3& point : viewer.Receivers()) used.Grow(map.Project(point));
    EXPECT_GE(Min(used.min.x, used.min.y), 1.5f);
    EXPECT_LE(used.max.x, ToFloat(map.grid.width) - 2.5f);
    EXPECT_LE(used.max.y, ToFloat(map.grid.height) - 2.5f);
    EXPECT_EQ(Max(map.grid.width, map.grid.height), spec.side);
    if (spec.rotation == 0) {
      EXPECT_GT(used.Extent().x, 0.9f * ToFloat(map.grid.width));
      EXPECT_GT(used.Extent().y, 0.9f * ToFloat(map.grid.height));
    }
  }
}

TEST(LightMap, KeepsAMarginAndCoversABox) {
  const TestScene scene(RandomScene(1));
  Viewer viewer(scene, "");
  for (LightMapSpec spec : Specs()) {
    spec.margin_metres = 0.7f;
    const LightMapView map = viewer.Draw(spec);
    for (const Vec3& point : viewer.Receivers()) {
      for (const Vec3& way :
           {map.space.u_axis, -map.space.u_axis, map.space.v_axis, -map.space.v_axis}) {
        ASSERT_TRUE(map.Contains(ReceiverOf(viewer, map, point + way * 0.7f).NearestTexel()));
      }
    }
    spec.box = Box{{-9, 0, 1}, {-2, 3, 2}};
    const LightMapView boxed = viewer.Draw(spec);
    for (uint32_t i = 0; i < 8; ++i) {
      const LightMapReceiver<float> corner = ReceiverOf(viewer, boxed, spec.box->Corner(i));
      EXPECT_TRUE(boxed.Contains(corner.NearestTexel()));
      EXPECT_NEAR(corner.TexelMetres(), boxed.texel_metres, 1e-6f);
    }
    EXPECT_LT(boxed.texel_metres * ToFloat(spec.side), 13);
  }
}

TEST(LightMap, AWishedMarginLeavesTheReceiversAFifthOfTheMap) {
  const TestScene scene(RandomScene(1));
  Viewer viewer(scene, "");
  LightMapSpec spec = {.to_light = kToLight, .side = 256};
  const float tight = viewer.Draw(spec).texel_metres;
  spec.wished_margin_metres = 1000;
  EXPECT_NEAR(viewer.Draw(spec).texel_metres / tight, 5, 0.1);
}

TEST(LightMap, JitterAloneMovesAKeptFocus) {
  const TestScene scene(RandomScene(1));
  Viewer viewer(scene, "");
  LightMapSpec spec = {.to_light = kToLight, .side = 64, .warp = true, .keeps_focus = true};
  const Vec3 before = viewer.Draw(spec).Project(Vec3{1, 0, 1});
  viewer.Show("fov=49");
  spec.jitter = {0.25f, -0.125f};
  EXPECT_LT(Length(viewer.Draw(spec).Project(Vec3{1, 0, 1}) - before - Vec3{0.25f, -0.125f, 0}),
            1e-4f);
  viewer.Show("fov=90");
  const LightMapView wider = viewer.Draw(spec);
  for (const Vec3& point : viewer.Receivers()) {
    ASSERT_TRUE(wider.Contains(ReceiverOf(viewer, wider, point).NearestTexel()));
  }
}

TEST(LightMap, HasNoCastersWithoutReceivers) {
  const TestScene scene(RandomScene(1));
  Viewer viewer(scene, "eye=0,9,0 target=0,20,1");
  const LightMapView map = viewer.Draw({.to_light = kToLight});
  const LightMapReceiver<float> receiver = ReceiverOf(viewer, map, {0, -1, 0});
  EXPECT_FALSE(map.Shadows(receiver, receiver.NearestTexel()));
}

TEST(LightMap, TellsHowFarEachCasterMovedAndKeepsOneThatLeavesTheScene) {
  SceneSource source;
  AddObject(source, Quad({-4, 0, -4}, {0, 0, 8}, {8, 0, 0}));
  AddObject(source, Quad({-1, 1, -1}, {0, 0, 2}, {2, 0, 0}));
  SourceMesh bending = Quad({2, 1, 2}, {0, 0, 1}, {1, 0, 0});
  bending.morph_targets.push_back({.positions = {{0, 0, 0}, {0, 0, 0}, {0, 2, 0}, {0, 0, 0}}});
  AddObject(source, std::move(bending));
  source.nodes = {{}, {.weight_count = 1}};
  source.morph_weights = {0};
  source.instances[1].node = 0;
  source.instances[2].node = 1;
  source.animations.push_back(
      {"rise",
       {{.node = 0, .times = {0, 1}, .values = {0, 0, 0, 0, 50, 0}},
        {.node = 1, .property = Property::kWeights, .times = {0, 1}, .values = {0, 1}}}});
  const TestScene scene(std::move(source));
  const LightMapSpec spec = {.side = 64};
  Viewer viewer(scene, "time=0.5");
  EXPECT_EQ(viewer.Draw(spec).instance_motion, nullptr);
  viewer.Show("time=0.6");
  for (int draw = 0; draw < 2; ++draw) {
    const LightMapView map = viewer.Draw(spec);
    const LightMapReceiver<float> ground = ReceiverOf(viewer, map, {0, 0, 0});
    EXPECT_NEAR(ground.depth - map.DepthAt(ground.NearestTexel()), 31, 1e-3f);
    EXPECT_NEAR(map.MotionOf<float>(map.CasterAt(ground.NearestTexel(), true)), 5, 1e-4f);
    EXPECT_NEAR(map.MotionOf<float>(2), 0.2f, 1e-5f);
    EXPECT_EQ(map.MotionOf<float>(0), 0);
  }
  viewer.Show("time=0.6 fov=51");
  EXPECT_EQ(viewer.Draw(spec).instance_motion, nullptr);
}

}  // namespace
}  // namespace afar
