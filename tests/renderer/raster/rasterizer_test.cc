#include "renderer/raster/rasterizer.h"

#include <random>

#include "afar/v1/view.pb.h"
#include "renderer/base/vector_message.h"
#include "renderer/device/cpu_device.h"
#include "renderer/raster/clusters.h"
#include "renderer/trace/ray_scene.h"
#include "tests/support/devices.h"
#include "tests/support/scenes.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr PixelGrid kPicture = {150, 101};

struct Pixel {
  float depth = 0;
  uint32_t instance = 0;
  uint32_t triangle = 0;

  bool operator==(const Pixel&) const = default;
};

Camera Looking(const Vec3& eye, const Vec3& target, float orthographic_height = 0,
               const PixelGrid& picture = kPicture) {
  v1::Camera camera;
  *camera.mutable_eye() = ToMessage(eye);
  *camera.mutable_target() = ToMessage(target);
  camera.mutable_up()->set_y(1);
  camera.set_fov_degrees(70);
  if (orthographic_height > 0) camera.set_orthographic_height(orthographic_height);
  return Camera::Create(camera, picture);
}

class Stage {
 public:
  explicit Stage(SceneSource source)
      : built_(MustBuild(std::move(source))), clusters_(built_.View()) {}

  MeshView mesh() const { return built_.View(); }

  // Row by row; the last of `layers` layers.
  std::vector<Pixel> Draw(Device& device, const Projector& projector, RasterOptions options = {},
                          const PixelGrid& grid = kPicture, int layers = 1) {
    FrameBuffers buffers(device);
    buffers.Resize(grid);
    const Frame frame = {.device = device,
                         .buffers = buffers,
                         .view = v1::View::default_instance(),
                         .host_mesh = mesh(),
                         .clusters = &clusters_};
    for (int layer = 0; layer < layers; ++layer) {
      buffers.Swap(kVisibility, kPreviousVisibility);
      if (layer > 0) options.behind = Must(buffers.Get(kPreviousVisibility));
      Must(rasterizer_.Draw(frame, projector, grid, options, Must(buffers.Get(kVisibility))));
    }
    const std::vector<VisibilityBlock> blocks = Must(buffers.Download(kVisibility));
    std::vector<Pixel> pixels;
    for (uint32_t i = 0; i < grid.width * grid.height; ++i) {
      const uint32_t item = grid.Item(i % grid.width, i / grid.width);
      const VisibilityBlock& block = blocks[item / kBlockPixels];
      const uint32_t lane = item % kBlockPixels;
      pixels.push_back(block.depth[lane] > 0
                           ? Pixel{block.depth[lane], block.instance[lane], block.primitive[lane]}
                           : Pixel{});
    }
    return pixels;
  }

  std::vector<Pixel> Draw(const Projector& projector, const RasterOptions& options = {},
                          const PixelGrid& grid = kPicture, int layers = 1) {
    return Draw(*cpu_, projector, options, grid, layers);
  }

  // Rays may pass the other side of an edge that they nearly touch: two in a thousand at most.
  template <class RayAt>
  void ExpectLikeRays(const std::vector<Pixel>& pixels, RayAt ray_at, RayFilter filter,
                      int layers = 1) const {
    const std::unique_ptr<RayScene> rays = Must(RayScene::Build(mesh()));
    size_t wrong = 0;
    size_t hits = 0;
    for (uint32_t i = 0; i < pixels.size(); ++i) {
      const CameraRay<float> ray = ray_at(ToFloat(i % kPicture.width), ToFloat(i / kPicture.width));
      std::optional<Hit> hit = rays->Intersect({ray.origin, ray.direction}, filter);
      for (int layer = 1; layer < layers && hit; ++layer) {
        hit = rays->Intersect({ray.origin, ray.direction, hit->distance * 1.00006f}, filter);
      }
      hits += hit ? 1 : 0;
      // Surfaces in one plane may tie, so it is the depth that must agree.
      const float depth = hit ? hit->distance : 0;
      wrong += Abs(pixels[i].depth - depth) > 2e-5f * (depth + 1) ? 1 : 0;
    }
    EXPECT_GT(hits, pixels.size() / 200);
    EXPECT_LE(wrong, pixels.size() / 500);
  }

 private:
  const BuiltMesh built_;
  const ClusterLibrary clusters_;
  const std::unique_ptr<Device> cpu_ = MakeCpuDevice();
  Rasterizer rasterizer_;
};

auto RaysOf(const Camera& camera) {
  return [camera](float x, float y) { return camera.RayAt(x, y); };
}

TEST(Rasterizer, MatchesRaysFromAnywhereInARandomScene) {
  for (uint32_t seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    Stage stage(RandomScene(seed));
    std::mt19937 random(seed);
    std::uniform_real_distribution<float> across(-3, 3);
    // Among the objects, so that triangles cross the eye's plane.
    const Camera camera = Looking({across(random), 2 + across(random) / 2, across(random)},
                                  {0, 0.2f, 0}, seed % 3 == 2 ? 5 : 0);
    const Projector projector = Projector::Of(camera);
    stage.ExpectLikeRays(stage.Draw(projector), RaysOf(camera), {.skip_hidden_backs = true});
    stage.ExpectLikeRays(stage.Draw(projector, {.casters = true}), RaysOf(camera),
                         {.skip_glass = true});
  }
}

TEST(Rasterizer, PeelsLayerAfterLayer) {
  Stage stage(RandomScene(3));
  for (const float height : {0.0f, 6.0f}) {
    const Camera camera = Looking({1, 3, 5}, {0, 0.5f, 0}, height);
    for (const int layers : {2, 3}) {
      stage.ExpectLikeRays(
          stage.Draw(Projector::Of(camera), {.both_sides = true}, kPicture, layers), RaysOf(camera),
          {}, layers);
    }
  }
}

TEST(Rasterizer, DrawsParallelRaysWhoseSpacingVaries) {
  Stage stage(RandomScene(5));
  // From y = 9 straight down. Columns are 60 x / w + 75, rows 300 / w - 25, and w is z + 7.
  const Projector warped = {.x = {{60, 0, 75}, 75 * 7},
                            .y = {{0, 0, -25}, 300 - 25 * 7},
                            .w = {{0, 0, 1}, 7},
                            .depth = {{0, -1, 0}, 9},
                            .has_parallel_rays = true};
  const auto ray_at = [](float column, float row) {
    const float w = 300 / (row + 25);
    return CameraRay<float>{{(column - 75) * w / 60, 9, w - 7}, {0, -1, 0}};
  };
  stage.ExpectLikeRays(stage.Draw(warped, {.casters = true}), ray_at, {.skip_glass = true});
  stage.ExpectLikeRays(stage.Draw(warped, {.casters = true}, kPicture, 2), ray_at,
                       {.skip_glass = true}, 2);
}

TEST(Rasterizer, LeavesNoPinholeInAClosedMesh) {
  SceneSource source;
  AddObject(source, Sphere({0, 0, 0}, 5, 150));
  Stage stage(std::move(source));
  // With odd sides, the poles' corners lie exactly on a pixel's centre.
  constexpr PixelGrid kLarge = {701, 501};
  for (const Vec3& target : {Vec3{1e-9f, 1, 0}, Vec3{1, 0, 0}, Vec3{1, 2, 3}}) {
    const Camera camera = Looking({0, 0, 0}, target, 0, kLarge);
    EXPECT_EQ(std::ranges::count(stage.Draw(Projector::Of(camera), {.both_sides = true}, kLarge),
                                 Pixel{}),
              0);
  }
}

TEST(Rasterizer, KeepsItsPrecisionOnAGroundOfKilometresInAHugePicture) {
  SceneSource source;
  AddObject(source, Quad({-5000, 0, 5000}, {10000, 0, 0}, {0, 0, -10000}));
  Stage stage(std::move(source));
  const Camera camera = Looking({1000, 0.05f, 2000}, {1000, 0, 1999}, 0, {16384, 16384});
  constexpr PixelGrid kTile = {100, 100, 16200, 16200};
  const std::vector<Pixel> pixels = stage.Draw(Projector::Of(camera), {}, kTile);
  for (uint32_t i = 0; i < pixels.size(); ++i) {
    const Vec3 direction =
        camera.RayAt(ToFloat(kTile.left + i % 100), ToFloat(kTile.top + i / 100)).direction;
    ASSERT_NEAR(pixels[i].depth * direction.y, -0.05f, 1e-7f) << i;
  }
}

TEST(Rasterizer, GivesTheSameBitsOnEveryDeviceAndInEveryTile) {
  Stage stage(RandomScene(7));
  const Projector projector = Projector::Of(Looking({0.5f, 1.5f, 3}, {0, 0.5f, 0}));
  const std::vector<Pixel> whole = stage.Draw(projector, {.both_sides = true}, kPicture, 2);
  for (const std::unique_ptr<Device>& device : AllTestDevices()) {
    for (const PixelGrid& tile :
         {kPicture, PixelGrid{70, 30, 60, 40}, PixelGrid{33, 9, 62, 61}, PixelGrid{1, 1, 77, 50}}) {
      const std::vector<Pixel> part = stage.Draw(*device, projector, {.both_sides = true}, tile, 2);
      for (uint32_t i = 0; i < part.size(); ++i) {
        const uint32_t place =
            (tile.top + i / tile.width) * kPicture.width + tile.left + i % tile.width;
        ASSERT_EQ(part[i], whole[place]) << device->Description() << ", " << tile.left << ", " << i;
      }
    }
  }
}

TEST(Rasterizer, DrawsMoreTrianglesThanOneBatchHolds) {
  SceneSource source;
  AddObject(source, Sphere({0, 0, 0}, 0.4f, 50));
  for (uint32_t i = 1; i < 900; ++i) {
    source.instances.push_back(
        {.world_from_object = Transform::Translation({ToFloat(i % 30), 0, ToFloat(i / 30)})});
  }
  Stage stage(std::move(source));
  const Camera camera = Looking({15, 18, 40}, {15, 0, 18});
  stage.ExpectLikeRays(stage.Draw(Projector::Of(camera)), RaysOf(camera),
                       {.skip_hidden_backs = true});
}

TEST(Rasterizer, DrawsNothingThroughAProjectorThatIsNotFinite) {
  Stage stage(RandomScene(1));
  for (const double bad : {0.0, 1e300, std::numeric_limits<double>::quiet_NaN()}) {
    Projector projector = Projector::Of(Looking({0, 2, 5}, {0, 0, 0}));
    projector.x = {{bad, bad, bad}, bad};
    const std::vector<Pixel> pixels = stage.Draw(projector);
    EXPECT_EQ(std::ranges::count(pixels, Pixel{}), pixels.size()) << bad;
  }
}

}  // namespace
}  // namespace afar
