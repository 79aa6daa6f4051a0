#include <gtest/gtest.h>

#include "renderer/base/vector_message.h"
#include "renderer/pipeline/scene_parts.h"
#include "renderer/temporal/reprojection.h"
#include "renderer/trace/ray_scene.h"
#include "tests/support/devices.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr PixelGrid kGrid = {240, 136};

// A camera in double precision, from the definition of a view.
struct Lens {
  explicit Lens(const v1::Camera& camera)
      : eye(FromMessage(camera.eye())),
        forward(UnitOf(FromMessage(camera.target()) - eye)),
        right(UnitOf(Cross(forward, Vec3d{0, 1, 0}))),
        is_parallel(camera.has_orthographic_height()),
        per_pixel((is_parallel ? camera.orthographic_height()
                               : 2 * std::tan(camera.fov_degrees() * M_PI / 360)) /
                  kGrid.height) {}

  // The column and the row, where whole numbers are pixels' centres, and the depth.
  Vec3d Project(const Vec3d& point) const {
    const double depth = Dot(point - eye, forward);
    const double scale = 1 / (per_pixel * (is_parallel ? 1 : depth));
    return {Dot(point - eye, right) * scale + (kGrid.width - 1) / 2.0,
            Dot(point - eye, Cross(forward, right)) * scale + (kGrid.height - 1) / 2.0, depth};
  }

  Vec3d eye, forward, right;
  bool is_parallel;
  double per_pixel;
};

struct Moved {
  Vec2Of<uint32_t> pixel;
  Vec3d point;
  uint32_t instance;
  Vec2 before;  // The column and the row that the motion vector gives.
  bool on_screen;
  bool has_history;
};

// The pixels that show a surface in the second of two frames.
struct TwoFrames {
  TwoFrames(const TestScene& scene, const std::string& first, const std::string& second) {
    Renderer renderer(scene.scene());
    for (const std::string& options : {first, second}) {
      Must(renderer.SetView(ViewOf("size=240x136 " + options)));
      Must(renderer.RenderFrame());
      lenses.emplace_back(renderer.view().camera());
    }
    const Frame& frame = *renderer.last_frame();
    const auto seen = Must(frame.buffers.Download(kVisibility));
    const auto motion = Must(frame.buffers.Download(kMotion));
    jitter = frame.sample_point - Vec2{0.5f, 0.5f};
    for (uint32_t item = 0; item < kGrid.ItemCount(); ++item) {
      const float depth = LoadPixels<float>(seen.data(), &VisibilityBlock::depth, item);
      if (depth == 0) continue;
      const auto field = [&](auto name) { return LoadPixels<float>(motion.data(), name, item); };
      const Reprojection reprojection = {motion.data(), kGrid, false};
      pixels.push_back({kGrid.Pixel<float>(item),
                        ToDouble(frame.camera.RayAt<float>(kGrid, item).At(depth)),
                        LoadPixels<float>(seen.data(), &VisibilityBlock::instance, item),
                        {field(&MotionBlock::x), field(&MotionBlock::y)},
                        reprojection.AnySurface<float>(item).found,
                        reprojection.SameSurface<float>(item).found});
    }
  }

  // `earlier` says where a pixel's point was in the first frame.
  template <class Earlier>
  void ExpectVectors(Earlier earlier) const {
    size_t checked = 0;
    for (const Moved& moved : pixels) {
      if (!moved.on_screen) continue;
      const Vec3d expected = lenses[0].Project(earlier(moved));
      ASSERT_NEAR(moved.before.x, expected.x - jitter.x, 0.01);
      ASSERT_NEAR(moved.before.y, expected.y - jitter.y, 0.01);
      ++checked;
    }
    EXPECT_GT(checked, pixels.size() / 2);
  }

  std::vector<Lens> lenses;
  Vec2 jitter;
  std::vector<Moved> pixels;
};

TEST(Motion, FollowsTheCameraToAHundredthOfAPixelOnEveryDevice) {
  TestScene scene(RandomScene(2));
  for (std::unique_ptr<Device>& device : AllTestDevices()) {
    scene.MoveTo(std::move(device));
    for (const std::string lens : {" fov=50", " ortho=5"}) {
      TwoFrames(scene, "eye=1,3,6 target=0,0.5,0" + lens, "eye=1.4,2.9,5.7 target=0.3,0.5,0" + lens)
          .ExpectVectors([](const Moved& moved) { return moved.point; });
    }
  }
}

TEST(Motion, FollowsObjectsThatMoveOrDeform) {
  SceneSource source;
  AddObject(source, Quad({-9, -9, -2}, {18, 0, 0}, {0, 18, 0}));
  AddObject(source, Cuboid({-2, -0.5f, -0.5f}, {-1, 0.5f, 0.5f}));
  source.instances.back().node = 0;
  SourceMesh ball = Sphere({0, 0, 0}, 0.5f, 10);
  ball.morph_targets = {{.positions = ball.positions}};  // It grows about its centre.
  AddObject(source, ball);
  source.instances.back().node = 1;
  source.nodes = {{}, {.weight_count = 1}};
  source.morph_weights = {0};
  source.animations = {
      {.channels = {{0, Property::kTranslation, Interpolation::kLinear, {0, 1}, {0, 0, 0, 0, 2, 1}},
                    {1, Property::kWeights, Interpolation::kLinear, {0, 1}, {0, 1}}}}};
  const TestScene scene(source);
  const Span<const Instance> instances = scene.scene()->parts().mesh.on_host().instances;

  // From the stored pose, and from another.
  for (const double start : {0.0, 0.2}) {
    const TwoFrames frames(scene, absl::StrCat("eye=0,0,5 target=0,0,0 time=", start),
                           absl::StrCat("eye=0.1,0,5 target=0,0,0 time=", start + 0.2));
    frames.ExpectVectors([&](const Moved& moved) {
      const uint32_t object = instances[moved.instance].object;
      if (object == 1) return moved.point - Vec3d{0, 0.4, 0.2};
      return object == 2 ? moved.point * ((1 + start) / (1.2 + start)) : moved.point;
    });
    double moving = 0;
    double kept = 0;
    for (const Moved& moved : frames.pixels) {
      if (instances[moved.instance].object == 0) continue;
      ++moving;
      kept += moved.has_history ? 1 : 0;
    }
    EXPECT_GT(kept / moving, 0.9);
  }
}

TEST(Motion, RestartsWhatRaysShowAsNewAndKeepsTheRest) {
  double hidden = 0;
  double hidden_restarted = 0;
  double seen = 0;
  double seen_kept = 0;
  for (uint32_t seed = 0; seed < 4; ++seed) {
    const TestScene scene(RandomScene(seed));
    const TwoFrames frames(scene, "eye=0,2.5,6 target=0,0.5,0", "eye=1.2,2.5,5.9 target=0,0.5,0");
    const RayScene& rays = *Must(scene.scene()->parts().Rays());
    const Lens& lens = frames.lenses[0];
    for (const Moved& moved : frames.pixels) {
      // A pixel's history is a square of pixels, so one at the rim of a blocker is both.
      int blocked = 0;
      const double step = lens.Project(moved.point).z * lens.per_pixel * 1.5;
      for (int i = 0; i < 9; ++i) {
        const Vec3d aside = lens.right * (i % 3 - 1.0) +
                            Cross(lens.forward, lens.right) * (std::floor(i / 3.0) - 1);
        const Vec3 direction = ToSingle(moved.point + aside * step - lens.eye);
        blocked +=
            rays.Occluded({ToSingle(lens.eye), direction, 0, 0.95f}, {.skip_hidden_backs = true})
                ? 1
                : 0;
      }
      if (blocked == 9 || !moved.on_screen) {
        ++hidden;
        hidden_restarted += moved.has_history ? 0 : 1;
      } else if (blocked == 0) {
        ++seen;
        seen_kept += moved.has_history ? 1 : 0;
      }
    }
  }
  ASSERT_GT(hidden, 1000);
  EXPECT_GE(hidden_restarted / hidden, 0.99);
  EXPECT_GE(seen_kept / seen, 0.98);
  RecordProperty("restarted", absl::StrCat(hidden_restarted / hidden));
  RecordProperty("kept", absl::StrCat(seen_kept / seen));
}

}  // namespace
}  // namespace afar
