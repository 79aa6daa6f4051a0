#include "tests/renderer/lod/lod_viewer.h"

#include <absl/strings/str_cat.h>

#include "tests/support/status_matchers.h"

namespace afar {
namespace {

std::shared_ptr<const Scene> OpenFor(const TestScene& scene, Drawer drawer) {
  if (drawer != Drawer::kEgl) return scene.scene();
  static const std::shared_ptr<const Backend> egl = Must(StartBackend(BackendKind::kEgl));
  return Must(Scene::Open(scene.pack_path(), "scene", egl));
}

template <class Block, class Read>
auto RowByRow(const Frame& frame, BufferName<Block> name, Read read) {
  const std::vector<Block> blocks = Must(frame.buffers.Download(name));
  std::vector<decltype(read(blocks[0], 0U))> pixels;
  for (uint32_t i = 0; i < frame.grid.width * frame.grid.height; ++i) {
    const uint32_t item = frame.grid.Item(i % frame.grid.width, i / frame.grid.width);
    pixels.push_back(read(blocks[item / kBlockPixels], item % kBlockPixels));
  }
  return pixels;
}

}  // namespace

std::string DrawerName(Drawer drawer) {
  return drawer == Drawer::kEgl ? "egl" : (drawer == Drawer::kRays ? "rays" : "raster");
}

SceneSource ThingsWithStandIn(const SourceMesh& fine, const SourceMesh& coarse,
                              const std::vector<Transform>& places) {
  SceneSource scene = {.meshes = {fine, coarse},
                       .instances = {{.mesh = 1}},
                       .materials = {Glowing(kRed), Glowing(kBlue)},
                       .object_names = {"stand-in"}};
  scene.meshes[1].material = 1;
  for (Material& material : scene.materials) material.flags = 0;
  for (const Transform& place : places) {
    scene.instances.push_back({0, static_cast<uint32_t>(scene.object_names.size()), place});
    scene.object_names.emplace_back("thing");
  }
  return scene;
}

std::string StandInRecipe(const std::string& more) {
  return absl::StrCat("lod { objects { name: 'thing' levels { object: 'stand-in' } ", more, " } }");
}

std::string FixedLevel(double level) {
  return absl::StrCat(" set=lod.selector=fixed set=lod.fixed_level=", level, " ");
}

Vec3 Mean(const Colors& colors) {
  Vec3d sum = {};
  for (const Vec3& color : colors) sum += ToDouble(color);
  return ToSingle(sum / static_cast<double>(colors.size()));
}

double MeanChange(const Colors& a, const Colors& b) {
  Colors change;
  for (size_t i = 0; i < a.size(); ++i) change.push_back(Abs(a[i] - b.at(i)));
  return Dot(Mean(change), Uniform3(1.0f / 3));
}

LodViewer::LodViewer(const TestScene& scene, Drawer drawer, const std::string& options)
    : renderer_(OpenFor(scene, drawer)),
      options_(absl::StrCat("set=lod.use=on set=ssdo.enabled=false set=refine.anti_aliasing=false "
                            "spp=1000 set=visibility.source=",
                            drawer == Drawer::kRays ? "rays " : "raster ", options, " ")) {}

Colors LodViewer::Draw(const std::string& options) {
  Must(renderer_.SetView(ViewOf(options_ + options)));
  Must(renderer_.RenderFrame());
  return RowByRow(frame(), frame().sample == 0 ? kResolved : kRadiance,
                  [](const ColorBlock& block, uint32_t lane) {
                    return Vec3{block.red[lane], block.green[lane], block.blue[lane]};
                  });
}

std::vector<Colors> LodViewer::Settle(const std::string& options) {
  std::vector<Colors> frames = {Draw(options)};
  while (frames.size() < 1000) {
    Colors next = Draw(options);
    if (frame().sample > 0) return frames;
    frames.push_back(std::move(next));
  }
  throw std::runtime_error("the transitions never end");
}

std::vector<int> LodViewer::Instances() const {
  return RowByRow(frame(), kVisibility, [](const VisibilityBlock& block, uint32_t lane) {
    return block.depth[lane] > 0 ? static_cast<int>(block.instance[lane]) : -1;
  });
}

uint32_t LodViewer::TrianglesOf(size_t instance) const {
  const Instance& drawn = frame().host_mesh.instances[instance];
  return drawn.Has(Instance::kHidden) ? 0 : frame().host_mesh.MeshOf(drawn).triangle_count;
}

uint64_t LodViewer::DrawnTriangles() const {
  uint64_t sum = 0;
  for (size_t i = 0; i < frame().host_mesh.instances.size; ++i) sum += TrianglesOf(i);
  return sum;
}

}  // namespace afar
