#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <bit>
#include <cmath>

#include "common/file.h"
#include "renderer/base/packing.h"
#include "renderer/image/decode.h"
#include "renderer/pipeline/still.h"
#include "tests/support/devices.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"
#include "tests/support/vector_matchers.h"

namespace afar {
namespace {

struct Found {
  double depth = 0;
  uint32_t id = 0;
  Vec3 color = {};
};

// Tests the ray against every triangle of the source, in double precision.
Found BruteForce(const SceneSource& source, const Vec3d& origin, const Vec3d& direction) {
  Found found;
  for (const SourceInstance& instance : source.instances) {
    const SourceMesh& mesh = source.meshes[instance.mesh];
    const Material& material = source.materials[mesh.material];
    for (size_t i = 0; i < mesh.indices.size(); i += 3) {
      const auto corner = [&](size_t k) {
        return ToDouble(instance.world_from_object.Point(mesh.positions[mesh.indices[i + k]])) -
               origin;
      };
      const Vec3d normal = Cross(corner(1) - corner(0), corner(2) - corner(0));
      const double facing = Dot(normal, direction);
      const double depth = Dot(normal, corner(0)) / facing;
      const auto inside = [&](size_t k) {
        return Dot(Cross(corner(k), corner((k + 1) % 3)), direction) * facing >= 0;
      };
      const bool culled = !material.Has(Material::kDoubleSided) &&
                          facing * instance.world_from_object.Determinant() > 0;
      if (!culled && facing != 0 && depth > 0 && inside(0) && inside(1) && inside(2) &&
          (found.id == 0 || depth < found.depth)) {
        found = {depth, instance.object + 1, material.base_color};
      }
    }
  }
  return found;
}

// All that a frame can hold.
SceneSource RichScene() {
  SceneSource source = RandomScene(11);
  source.materials[1].clearcoat = 1;
  source.materials[2].transmission = source.materials[2].thickness = 1;
  source.materials[3].alpha = source.materials[4].alpha = 0.6f;
  source.materials[3].flags = source.materials[4].flags = Material::kAlphaBlend;
  source.materials[0].normal_texture = source.materials[0].emission_texture = {0};
  source.lamps = {{{.position = {0, 4, 0}, .intensity = {9, 4, 1}}}};
  source.nodes = {{}};
  source.instances[6].node = 0;
  source.animations = {{"", {{.times = {0, 2}, .values = {0, 0, 0, 1, 1, 1}}}}};
  return source;
}

TEST(Outputs, DepthIdAndAlbedoEqualBruteForce) {
  for (uint32_t seed = 1; seed <= 4; ++seed) {
    SceneSource source = RandomScene(seed);
    source.instances.pop_back();  // The leaf, whose holes brute force does not know.
    for (size_t i = seed % 2; i < source.materials.size(); i += 2) source.materials[i].flags = 0;
    const TestScene scene(source);
    const std::string view = "eye=0.1,1.3,4 target=0.1,1.3,0 fov=90 size=45x30 aov=";
    const LinearImage depth = scene.Linear(view + "depth");
    const LinearImage ids = scene.Linear(view + "id");
    const LinearImage albedo = scene.Linear(view + "albedo");
    for (uint32_t y = 0; y < 30; ++y) {
      for (uint32_t x = 0; x < 45; ++x) {
        const Found found =
            BruteForce(source, {0.1, 1.3, 4}, {(x - 22.0) / 15, (14.5 - y) / 15, -1});
        ASSERT_EQ(std::bit_cast<uint32_t>(ValueAt(ids, x, y)), found.id) << x << "," << y;
        ASSERT_NEAR(ValueAt(depth, x, y), found.depth, 1e-4);
        ASSERT_TRUE(IsNear(ColorAt(albedo, x, y), found.color, 1e-3f));
      }
    }
  }
}

TEST(Outputs, EveryLaneWidthAndTheStrictDeviceGiveTheSameBits) {
  TestScene scene(RichScene());
  std::map<std::string, std::vector<uint32_t>> first;
  for (auto& device : AllTestDevices()) {
    const std::string name = device->Description();
    scene.MoveTo(std::move(device));
    for (const std::string view : {"spp=3", "spp=2 transparent time=0.7", "spp=1 ortho=7",
                                   "aov=normal", "aov=id", "aov=shadow", "mode=reference spp=2"}) {
      const std::vector<uint32_t> pixels = scene.Display("size=61x37 eye=3,4,5 " + view).pixels;
      EXPECT_TRUE(first.emplace(view, pixels).first->second == pixels) << view << " on " << name;
    }
  }
}

TEST(Outputs, PacksAndPicturesDoNotDependOnTheThreadCount) {
  const auto with_threads = [](int count) {
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, count);
    return tbb::task_arena(count).execute([] {
      const TestScene scene(RichScene());
      return std::pair(Must(ReadFile(scene.pack_path())),
                       scene.Linear("mode=reference spp=4 size=96x64").values);
    });
  };
  EXPECT_TRUE(with_threads(1) == with_threads(5));
}

TEST(Outputs, AnEdgeConvergesToItsCoverage) {
  SceneSource source;
  AddObject(source, Quad({-9, -9, 0}, {9.3f, 0, 0}, {0, 18, 0}), Glowing({1, 1, 1}));
  const TestScene scene(source);
  const std::string view = "eye=0.5,0,1 target=0.5,0,0 ortho=1 size=1x1 no-default-lights ";
  EXPECT_EQ(scene.MeanColor(view + "spp=1").x, 0);
  EXPECT_NEAR(scene.MeanColor(view + "spp=256").x, 0.3f, 0.01);
}

TEST(Renderer, RefinesAtRestAndStartsAfreshOnAChange) {
  const TestScene scene(RichScene());
  Renderer renderer(scene.scene());
  for (const std::string view : {"time=1 size=33x20", "time=0.5 size=33x20",
                                 "time=0.5 size=20x33 mode=reference", "size=8x8"}) {
    for (int frame = 0; frame < 5; ++frame) {
      ASSERT_OK(renderer.SetView(ViewOf(view + " spp=3 set=refine.in_motion=off")));
      ASSERT_OK(renderer.RenderFrame());
    }
    EXPECT_EQ(renderer.samples(), 3);
    EXPECT_TRUE(Must(renderer.ReadLinear()).values == scene.Linear(view + " spp=3").values) << view;
  }
}

std::string StillOf(const TestScene& scene, const std::string& view, v1::ImageFormat format,
                    uint32_t tile_side) {
  v1::StillOutput output;
  output.set_format(format);
  return Must(Must(Still::Create(scene.scene(), ViewOf(view), output, tile_side))->Finish()).data();
}

TEST(Still, TilesGiveTheSameBitsAsOnePiece) {
  const TestScene scene(RandomScene(2));
  for (const std::string view : {"spp=3", "aov=id", "mode=reference spp=2 transparent"}) {
    EXPECT_TRUE(StillOf(scene, "size=75x50 " + view, v1::IMAGE_FORMAT_NPY, 32) ==
                StillOf(scene, "size=75x50 " + view, v1::IMAGE_FORMAT_NPY, 128))
        << view;
  }
}

TEST(Still, TilesShareOneExposure) {
  SceneSource source = RandomScene(2);
  source.lamps = {{{.position = {2, 3, 0}, .intensity = {0.5f, 0.5f, 0.5f}}}};
  const TestScene scene(source);
  const std::string view = "size=96x64 eye=0,6,3 no-default-lights spp=2";
  const Rgba8Image tiled = Must(DecodeImage(StillOf(scene, view, v1::IMAGE_FORMAT_PNG, 32)));
  const Rgba8Image whole = scene.Display(view);
  ASSERT_EQ(tiled.pixels.size(), whole.pixels.size());
  for (size_t i = 0; i < whole.pixels.size(); ++i) {
    ASSERT_TRUE(IsNear(UnpackRgb8(tiled.pixels[i]), UnpackRgb8(whole.pixels[i]), 1.01f / 255));
  }
}

}  // namespace
}  // namespace afar
