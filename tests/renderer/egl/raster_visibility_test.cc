#include <epoxy/egl.h>

#include <random>
#include <thread>

#include "afar/v1/view.pb.h"
#include "renderer/base/vector_message.h"
#include "renderer/device/cpu_device.h"
#include "renderer/egl/egl_context.h"
#include "renderer/egl/raster_visibility_pass.h"
#include "renderer/trace/ray_scene.h"
#include "tests/support/devices.h"
#include "tests/support/scenes.h"
#include "tests/support/status_matchers.h"
#include "tests/support/strict_device.h"

namespace afar {
namespace {

constexpr PixelGrid kPicture = {101, 67};

std::shared_ptr<EglContext> SoftwareContext(std::unique_ptr<GlSharing> sharing = nullptr) {
  return Must(EglContext::Create(Must(ListEglDevices()).back(), std::move(sharing)));
}

v1::Camera Looking(const Vec3& eye, const Vec3& target) {
  v1::Camera camera;
  *camera.mutable_eye() = ToMessage(eye);
  *camera.mutable_target() = ToMessage(target);
  camera.mutable_up()->set_y(1);
  camera.set_fov_degrees(60);
  return camera;
}

struct Shot {
  Camera camera = Camera::Create(Looking({0.3f, 3.1f, 5.2f}, {0, 0.6f, 0}), kPicture);
  PixelGrid grid = kPicture;
  bool has_glass_layer = false;
  uint32_t sample = 0;
  uint64_t pose_number = 0;
};

struct Pixel {
  float depth = 0;
  uint32_t instance = 0;
  uint32_t triangle = 0;

  bool ShowsSameTriangle(const Pixel& other) const {
    if (depth == 0 || other.depth == 0) return depth == other.depth;
    return instance == other.instance && triangle == other.triangle;
  }
};

class Viewer {
 public:
  Viewer(const RasterScene& scene, Device& device)
      : device_(device), buffers_(device), pass_(MakeRasterVisibilityPass(scene)) {}

  absl::Status Draw(const MeshView& host, const Shot& shot) {
    std::vector<DeviceArray<const std::byte>> arrays;
    MeshView mesh = host;
    const auto move = [&]<class T>(Span<const T>& span) {
      arrays.push_back(Must(DeviceArray<const std::byte>::Share(device_, SpanOf(BytesOf(span)))));
      span.data = reinterpret_cast<const T*>(arrays.back().data());
    };
    move(mesh.vertices);
    move(mesh.deformed_vertices);
    move(mesh.second_uvs);
    move(mesh.triangles);
    move(mesh.meshes);
    move(mesh.instances);
    grid_ = shot.grid;
    buffers_.Resize(grid_);
    return pass_->Run({.device = device_,
                       .buffers = buffers_,
                       .view = v1::View::default_instance(),
                       .grid = grid_,
                       .camera = shot.camera,
                       .sample = shot.sample,
                       .has_glass_layer = shot.has_glass_layer,
                       .mesh = mesh,
                       .host_mesh = host,
                       .pose_number = shot.pose_number});
  }

  // Row by row.
  std::vector<Pixel> Read(BufferName<VisibilityBlock> name = kVisibility) {
    const std::vector<VisibilityBlock> blocks = Must(buffers_.Download(name));
    std::vector<Pixel> pixels;
    for (uint32_t i = 0; i < grid_.width * grid_.height; ++i) {
      const uint32_t item = grid_.Item(i % grid_.width, i / grid_.width);
      const VisibilityBlock& block = blocks[item / kBlockPixels];
      const uint32_t lane = item % kBlockPixels;
      pixels.push_back({block.depth[lane], block.instance[lane], block.primitive[lane]});
    }
    return pixels;
  }

 private:
  Device& device_;
  FrameBuffers buffers_;
  std::unique_ptr<Pass> pass_;
  PixelGrid grid_;
};

// Each pixel must show the triangle and the depth that Embree finds. Corners are rounded to 1/256
// of a pixel, so one within 1/64 of an edge may show what lies across it.
void ExpectWhatRaysFind(const std::vector<Pixel>& drawn, const MeshView& mesh, const Shot& shot,
                        RayFilter filter = {}, bool only_see_through = false) {
  const auto rays = Must(RayScene::Build(mesh));
  filter.skip_hidden_backs = true;
  const auto trace = [&](const Vec2& point) {
    const CameraRay<float> ray = shot.camera.RayAt(point.x, point.y);
    const std::optional<Hit> hit = rays->Intersect({ray.origin, ray.direction}, filter);
    if (!hit ||
        (only_see_through && !mesh.MaterialOf(mesh.instances[hit->instance]).IsSeeThrough())) {
      return Pixel{};
    }
    return Pixel{hit->distance, hit->instance, hit->triangle};
  };
  int hits = 0;
  int wrong = 0;
  for (uint32_t i = 0; i < drawn.size(); ++i) {
    const Vec2 point = {ToFloat(shot.grid.left + i % shot.grid.width),
                        ToFloat(shot.grid.top + i / shot.grid.width)};
    const Pixel expected = trace(point);
    hits += expected.depth > 0 ? 1 : 0;
    bool right = false;
    if (drawn[i].ShowsSameTriangle(expected)) {
      right = Abs(drawn[i].depth - expected.depth) <= 1e-4f * expected.depth;
    } else {
      for (const Vec2 step : {Vec2{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}) {
        right = right || !trace(point + step * (1.0f / 64)).ShowsSameTriangle(expected);
      }
    }
    if (!right && ++wrong <= 3) {
      ADD_FAILURE() << "at " << point.x << "," << point.y << " drew " << drawn[i].instance << "/"
                    << drawn[i].triangle << " at " << drawn[i].depth << ", not "
                    << expected.instance << "/" << expected.triangle << " at " << expected.depth;
    }
  }
  EXPECT_EQ(wrong, 0);
  EXPECT_GT(hits, 50);
}

// Every other material hides its back.
SceneSource MixedScene(uint32_t seed) {
  SceneSource source = RandomScene(seed);
  for (size_t i = seed % 2; i < source.materials.size(); i += 2) {
    source.materials[i].flags &= ~Material::kDoubleSided;
  }
  return source;
}

// Faces +z, and fills the picture of a camera at the origin that looks along -z.
SourceMesh Screen(float distance) {
  return Quad(Vec3{-2, -2.1f, -1} * distance, {4 * distance, 0, 0}, {0, 4 * distance, 0});
}
Shot FromOrigin() { return {Camera::Create(Looking({0, 0, 0}, {0, 0, -1}), kPicture)}; }

class RasterVisibility : public testing::Test {
 protected:
  Viewer& Load(SceneSource source) {
    viewer_.reset();
    built_ = MustBuild(std::move(source));
    scene_ = Must(RasterScene::Build(*egl_, built_.View()));
    return viewer_.emplace(*scene_, *cpu_);
  }

  void Check(Viewer& viewer, const Shot& shot = {}) {
    ASSERT_OK(viewer.Draw(built_.View(), shot));
    ExpectWhatRaysFind(viewer.Read(), built_.View(), shot);
  }

  std::unique_ptr<Device> cpu_ = MakeCpuDevice();
  std::shared_ptr<EglContext> egl_ = SoftwareContext();
  BuiltMesh built_;
  std::unique_ptr<RasterScene> scene_;
  std::optional<Viewer> viewer_;
};

TEST_F(RasterVisibility, MatchesRaysForEveryKindOfCamera) {
  for (uint32_t seed = 0; seed < 6; ++seed) {
    Viewer& viewer = Load(MixedScene(seed));
    std::mt19937 random(seed);
    std::uniform_real_distribution<float> unit(0, 1);
    for (int kind = 0; kind < 8; ++kind) {
      SCOPED_TRACE(absl::StrCat("seed ", seed, ", kind ", kind));
      // Half of the cameras stand among the objects, which then reach behind the eye.
      const float reach = kind < 4 ? 12 : 4;
      const Vec3 eye = {reach * (unit(random) - 0.5f), 0.5f + 2 * unit(random),
                        reach * (unit(random) - 0.5f)};
      v1::Camera camera = Looking(eye, {0, 0.3f, 0});
      camera.mutable_up()->set_x(unit(random) - 0.5f);
      if (kind % 4 == 1) camera.set_fov_degrees(150);
      if (kind % 4 == 2) camera.set_orthographic_height(5);
      if (kind % 4 == 3) {
        camera.mutable_intrinsics()->set_fx(70);
        camera.mutable_intrinsics()->set_fy(45);
        camera.mutable_intrinsics()->set_cx(31.7);
        camera.mutable_intrinsics()->set_cy(40.2);
      }
      Check(viewer, {Camera::Create(camera, kPicture, {unit(random), unit(random)})});
    }
  }
}

TEST_F(RasterVisibility, DrawsTilesOnEveryDevice) {
  Load(MixedScene(7));
  for (const auto& device : AllTestDevices()) {
    SCOPED_TRACE(device->Description());
    Viewer viewer(*scene_, *device);
    Check(viewer);
    Check(viewer, {.grid = {.width = 45, .height = 22, .left = 33, .top = 30}});
  }
}

TEST_F(RasterVisibility, NumbersTheTrianglesOfLargeInstancedMeshes) {
  SceneSource source;
  AddObject(source, Sphere({0, 0, 0}, 1.2f, 140), {.flags = 0});
  source.instances.push_back({0, 0, {.origin = {2.6f, 1, 2}}});
  source.instances.push_back({0, 0, {.x = {-1, 0, 0}, .origin = {-2, 0, 0}}});
  Check(Load(std::move(source)));
}

TEST_F(RasterVisibility, SeparatesCloseSurfacesFromMillimetresToKilometres) {
  // Stripes, each ten times as far as the last, and each just before a backing that is drawn first.
  SceneSource source;
  std::vector<float> distances;
  for (int stripe = 0; stripe < 10; ++stripe) {
    distances.push_back(1e-4f * std::pow(10.0f, ToFloat(stripe)));
    for (const float distance : {distances.back() * 1.0001f, distances.back()}) {
      AddObject(source, Quad(Vec3{0.1f * ToFloat(stripe) - 0.5f, -1, -1} * distance,
                             {0.1f * distance, 0, 0}, {0, 2 * distance, 0}));
    }
  }
  Viewer& viewer = Load(std::move(source));
  v1::Camera camera = Looking({0, 0, 0}, {0, 0, -1});
  camera.set_fov_degrees(2 * std::atan(0.5) * 180 / M_PI);
  constexpr PixelGrid kSquare = {40, 40};
  ASSERT_OK(viewer.Draw(built_.View(), {Camera::Create(camera, kSquare), kSquare}));
  const std::vector<Pixel> pixels = viewer.Read();
  for (size_t i = 0; i < pixels.size(); ++i) {
    const size_t stripe = i % 40 / 4;
    ASSERT_EQ(pixels[i].instance, 2 * stripe + 1);
    ASSERT_NEAR(pixels[i].depth, distances[stripe], 1e-6 * distances[stripe]);
  }
}

TEST_F(RasterVisibility, SeesAGroundOfKilometresFromJustAboveIt) {
  SceneSource source;
  AddObject(source, Quad({-2000, 0, -2000}, {0, 0, 4000}, {4000, 0, 0}), {.flags = 0});
  Check(Load(std::move(source)), {Camera::Create(Looking({3, 0.05f, 9}, {2, 0, 5}), kPicture)});
}

TEST_F(RasterVisibility, CutsHolesByEveryRule) {
  for (uint32_t seed = 0; seed < 18; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    SourceTexture texture = {.image = {5, 3},
                             .wrap_u = static_cast<Wrap>(seed % 3),
                             .wrap_v = static_cast<Wrap>(seed / 3 % 3),
                             .filter = static_cast<Filter>(seed / 9)};
    for (int i = 0; i < 15; ++i) texture.image.pixels.push_back(random());
    SourceMesh card = Quad({-3, 0, 2}, {6, 0, 0}, {0, 1.5f, -5});
    card.second_uvs = {{0.9f, 0.1f}, {0.8f, 1.2f}, {-0.3f, 1}, {0, 0}};
    if (seed % 4 < 2) card.colors = {{{}, 1}, {{}, 0.4f}, {{}, 1}, {{}, 0.8f}};
    Material material = {.alpha = 0.9f, .alpha_cutoff = 0.3f};
    material.flags = seed % 5 == 0 ? Material::kAlphaBlend : Material::kAlphaMask;
    material.base_color_texture = {0, seed % 2, {2.5f, 0.4f}, {-0.3f, 2.8f}, {-0.7f, -1.1f}};
    if (seed == 5) material.base_color_texture = {};
    SceneSource source = {.textures = {texture}};
    AddObject(source, card, material);
    Check(Load(std::move(source)));
  }
}

TEST_F(RasterVisibility, PutsTheNearestGlassInItsOwnLayer) {
  for (uint32_t seed = 0; seed < 4; ++seed) {
    SceneSource source = MixedScene(seed);
    for (size_t i = 1; i < source.materials.size(); i += 2) source.materials[i].transmission = 1;
    Viewer& viewer = Load(std::move(source));
    v1::Camera camera = Looking({1, 3, 5}, {0, 1, 0});
    if (seed >= 2) camera.set_orthographic_height(5);
    Shot shot = {Camera::Create(camera, kPicture)};
    Check(viewer, shot);
    shot.has_glass_layer = true;
    ASSERT_OK(viewer.Draw(built_.View(), shot));
    ExpectWhatRaysFind(viewer.Read(), built_.View(), shot, {.skip_glass = true});
    ExpectWhatRaysFind(viewer.Read(kGlassVisibility), built_.View(), shot, {},
                       /*only_see_through=*/true);
  }
}

TEST_F(RasterVisibility, KeepsFurtherBlendedSurfacesAsOftenAsTheirAlphaSays) {
  SceneSource source;
  AddObject(source, Screen(1), {.alpha = 0, .flags = Material::kAlphaBlend});
  AddObject(source, Screen(2), {.alpha = 0.2f, .flags = Material::kAlphaBlend});
  AddObject(source, Screen(3), {.transmission = 1});
  AddObject(source, Screen(4), {.alpha = 0.3f, .flags = Material::kAlphaBlend});
  AddObject(source, Screen(5), {.alpha = 0.6f, .flags = Material::kAlphaBlend});
  AddObject(source, Screen(6));
  Viewer& viewer = Load(std::move(source));
  v1::Camera parallel = Looking({0, 0, 0}, {0, 0, -1});
  parallel.set_orthographic_height(1);
  for (Shot shot : {FromOrigin(), Shot{Camera::Create(parallel, kPicture)}}) {
    shot.has_glass_layer = true;
    ASSERT_OK(viewer.Draw(built_.View(), shot));
    for (const Pixel& pixel : viewer.Read(kGlassVisibility)) ASSERT_FLOAT_EQ(pixel.depth, 2);
    const std::vector<Pixel> first = viewer.Read();
    shot.sample = 1;
    ASSERT_OK(viewer.Draw(built_.View(), shot));
    const std::vector<Pixel> second = viewer.Read();

    const double each = 1.0 / static_cast<double>(first.size());
    double shares[6] = {};
    double repeated = 0;
    for (size_t i = 0; i < first.size(); ++i) {
      ASSERT_GT(first[i].depth, 3.5f);
      shares[first[i].instance] += each;
      if (first[i].instance == second[i].instance) repeated += each;
    }
    constexpr double kFourSigma = 0.025;
    EXPECT_NEAR(shares[3], 0.3, kFourSigma);
    EXPECT_NEAR(shares[4], 0.7 * 0.6, kFourSigma);
    EXPECT_NEAR(shares[5], 0.7 * 0.4, kFourSigma);
    EXPECT_NEAR(repeated, 0.3 * 0.3 + 0.42 * 0.42 + 0.28 * 0.28, kFourSigma);
  }
}

TEST_F(RasterVisibility, FollowsEachViewersOwnPose) {
  SceneSource source = MixedScene(3);
  source.nodes = {{}, {.weight_count = 1}};
  source.morph_weights = {0};
  AddObject(source, Cuboid({-0.5f, 0, -0.5f}, {0.5f, 1, 0.5f}), {.flags = 0},
            {.origin = {1, 1, 2}});
  source.instances.back().node = 0;
  for (const float x : {-1.5f, 0.0f}) {
    SourceMesh ball = Sphere({x, 1.5f, 2}, 0.4f, 6);
    ball.morph_targets = {{.positions = ball.normals}};
    for (Vec3& step : ball.morph_targets[0].positions) step = step * 0.3f + Vec3{-0.5f, 0, 0};
    AddObject(source, ball, {.flags = 0});
    source.instances.back().node = 1;
  }
  source.animations = {
      {.channels = {{0, Property::kScale, Interpolation::kLinear, {0, 1}, {1, 1, 1, -1, 1, 1}},
                    {1, Property::kWeights, Interpolation::kLinear, {0, 1}, {0, 1}}}}};
  Viewer& moved = Load(std::move(source));
  Viewer still(*scene_, *cpu_);

  Pose pose = built_.pose;
  Instance& box = pose.instances[pose.instances.size() - 3];
  ASSERT_TRUE(box.Has(Instance::kMoving));
  ASSERT_FALSE(pose.deformed_vertices.empty());
  box.world_from_object = {.x = {-1, 0, 0}, .origin = {0, 0.5f, 3}};
  box.flags |= Instance::kMirrored;
  for (uint64_t number = 1; number <= 2; ++number) {
    for (Vertex& vertex : pose.deformed_vertices) vertex.position += Vec3{0.6f, 0.2f, 0};
    if (number == 2) box.flags |= Instance::kHidden;
    const Shot shot = {.pose_number = number};
    ASSERT_OK(moved.Draw(pose.View(built_.View()), shot));
    ExpectWhatRaysFind(moved.Read(), pose.View(built_.View()), shot);
    Check(still);
  }
}

TEST_F(RasterVisibility, ServesSeveralThreadsAtOnce) {
  Viewer& handed_over = Load(MixedScene(4));
  Check(handed_over);
  std::vector<std::jthread> threads;
  threads.emplace_back([&] { Check(handed_over); });
  for (uint32_t thread = 0; thread < 4; ++thread) {
    threads.emplace_back([this, thread] {
      Viewer viewer(*scene_, *cpu_);
      for (uint32_t i = 0; i < 5; ++i) {
        const PixelGrid grid = {40 + 9 * thread, 30 + 5 * i};
        const Vec3 eye = {ToFloat(thread) - 1.7f, 3, ToFloat(i) + 3};
        Check(viewer, {Camera::Create(Looking(eye, {0, 1, 0}), grid), grid});
      }
    });
  }
}

TEST_F(RasterVisibility, RefusesTooWideAPictureAndGoesOn) {
  Viewer& viewer = Load(MixedScene(5));
  EXPECT_TRUE(FailsWith(viewer.Draw(built_.View(), {.grid = {egl_->max_side() + 1, 4}}),
                        absl::StatusCode::kInvalidArgument, "pixels a side"));
  Check(viewer);
}

// Holds its caller to CUDA's rules. The mapped copy moves each time, and is gone after Unmap().
class StrictSharedBuffer final : public SharedGlBuffer {
 public:
  StrictSharedBuffer(Device& device, GLuint buffer, int& maps)
      : device_(device), buffer_(buffer), maps_(maps) {}
  ~StrictSharedBuffer() override { ExpectState(/*mapped=*/false); }

  absl::StatusOr<const void*> Map() override {
    ExpectState(/*mapped=*/false);
    GLint size = 0;
    glGetNamedBufferParameteriv(buffer_, GL_BUFFER_SIZE, &size);
    std::vector<std::byte> bytes(size);
    glGetNamedBufferSubData(buffer_, 0, size, bytes.data());
    AFAR_ASSIGN_OR_RETURN(mapped_, DeviceArray<std::byte>::Copy(device_, SpanOf(bytes)));
    ++maps_;
    return mapped_.data();
  }

  absl::Status Unmap() override {
    ExpectState(/*mapped=*/true);
    mapped_ = {};
    return absl::OkStatus();
  }

 private:
  void ExpectState(bool mapped) const {
    ASSERT_NE(eglGetCurrentContext(), EGL_NO_CONTEXT);
    EXPECT_TRUE(glIsBuffer(buffer_));
    EXPECT_EQ(mapped_.data() != nullptr, mapped);
  }

  Device& device_;
  GLuint buffer_;
  int& maps_;
  DeviceArray<std::byte> mapped_;
};

struct StrictSharing final : GlSharing {
  absl::StatusOr<std::unique_ptr<SharedGlBuffer>> Share(uint32_t buffer) override {
    if (refuses) return absl::InternalError("refused");
    return std::make_unique<StrictSharedBuffer>(*device, buffer, maps);
  }

  std::unique_ptr<Device> device = MakeStrictDevice();
  bool refuses = false;
  int maps = 0;
};

TEST_F(RasterVisibility, HandsIdsToADeviceThroughASharedBuffer) {
  egl_ = SoftwareContext(std::make_unique<StrictSharing>());
  auto& sharing = static_cast<StrictSharing&>(*egl_->sharing());
  Load(MixedScene(6));
  Viewer viewer(*scene_, *sharing.device);
  Check(viewer);
  const Shot resized = {.grid = {77, 50}, .has_glass_layer = true};
  sharing.refuses = true;
  EXPECT_TRUE(
      FailsWith(viewer.Draw(built_.View(), resized), absl::StatusCode::kInternal, "refused"));
  sharing.refuses = false;
  Check(viewer, resized);
  EXPECT_EQ(sharing.maps, 3);
}

}  // namespace
}  // namespace afar
