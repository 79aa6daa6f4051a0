// lod_bench [--pack OUT.afar] [MESH...]: flights over 4,000 copies of the meshes, or of a generated
// rock, and over 16, with and without levels of detail. With --pack it only writes the first scene.

#include <absl/strings/str_format.h>
#include <absl/time/clock.h>

#include <ctime>
#include <iostream>

#include "renderer/base/random.h"
#include "renderer/compile/compile.h"
#include "renderer/import/import.h"
#include "tests/support/rendering.h"

namespace afar {
namespace {

constexpr float kSpacing = 1.5f;  // Each is a metre across.
constexpr int kWarmUpFrames = 4;
constexpr int kTimedFrames = 12;

SourceMesh Rock() {
  SourceMesh mesh = Sphere({0, 0, 0}, 1, 64);
  mesh.normals.clear();
  for (Vec3& p : mesh.positions) {
    float radius = 1;
    for (const float waves : {2.0f, 5.0f, 11.0f, 23.0f}) {
      radius += 0.5f / waves * std::sin(waves * p.x + 1) * std::sin(waves * p.y + 2) *
                std::sin(waves * p.z + waves);
    }
    p = p * radius;
  }
  return mesh;
}

// Makes it a metre across, standing on the origin.
SourceMesh Standing(SourceMesh mesh) {
  Box box;
  for (const Vec3& position : mesh.positions) box.Grow(position);
  const Vec3 foot = {box.Center().x, box.min.y, box.Center().z};
  for (Vec3& position : mesh.positions) position = (position - foot) / MaxComponent(box.Extent());
  mesh.material = 0;
  return mesh;
}

absl::StatusOr<SceneSource> Field(const std::vector<std::string>& files, uint32_t columns,
                                  uint32_t rows) {
  SceneSource field = {.materials = {Matte({0.6f, 0.5f, 0.4f})}, .object_names = {"statue"}};
  Progress silent;
  for (const std::string& file : files) {
    AFAR_ASSIGN_OR_RETURN(SceneSource source, ImportScene(file, silent));
    for (SourceMesh& mesh : source.meshes) field.meshes.push_back(Standing(std::move(mesh)));
  }
  if (field.meshes.empty()) field.meshes.push_back(Standing(Rock()));
  for (uint32_t i = 0; i < columns * rows; ++i) {
    const Vec3 place = {ToFloat(i % columns) - ToFloat(columns - 1) / 2, 0, -ToFloat(i / columns)};
    field.instances.push_back(
        {static_cast<uint32_t>(Hash(i) % field.meshes.size()), 0,
         Transform::Translation(place * kSpacing) *
             Transform::Rotation({0, 1, 0}, 2 * kPi * UnitFromBits(Hash(i)))});
  }
  AddObject(field, Quad({-40, 0, 10}, {80, 0, 0}, {0, 0, -132}), Matte({0.25f, 0.3f, 0.2f}));
  return field;
}

// It starts this many metres above the ground, and as far in front of the first row.
struct Flight {
  std::filesystem::path pack;
  double height;
};

v1::View ViewAt(const Flight& flight, int frame, const std::string& options) {
  return ViewOf(absl::StrFormat(
      "eye=0,%f,%f target=0,0,%f fov=50 set=quality.preset=fast set=ssdo.enabled=false %s",
      flight.height, flight.height * (1 - 0.02 * frame), -3 * flight.height, options));
}

struct Timing {
  double frame = 0;      // In milliseconds.
  double processor = 0;  // Of all cores together, which other programs disturb less.
  double visibility = 0;
  double lod = 0;
  double triangles = 0;
};

absl::StatusOr<Timing> Fly(const std::shared_ptr<const Scene>& scene, const Flight& flight,
                           const std::string& options, int warm_up_frames, int timed_frames) {
  Renderer renderer(scene);
  Timing mean;
  for (int frame = -warm_up_frames; frame < timed_frames; ++frame) {
    AFAR_RETURN_IF_ERROR(renderer.SetView(ViewAt(flight, frame, options)));
    const std::clock_t started = std::clock();
    AFAR_RETURN_IF_ERROR(renderer.RenderFrame());
    if (frame < 0) continue;
    mean.processor +=
        1000.0 * static_cast<double>(std::clock() - started) / CLOCKS_PER_SEC / timed_frames;
    for (const auto& [stage, milliseconds] : renderer.stage_times()) {
      const double share = static_cast<double>(milliseconds) / timed_frames;
      mean.frame += share;
      mean.visibility += std::string_view(stage) == "visibility" ? share : 0;
      mean.lod += std::string_view(stage) == "lod" ? share : 0;
    }
    const MeshView& drawn = renderer.last_frame()->host_mesh;
    for (const Instance& instance : drawn.instances) {
      mean.triangles += static_cast<double>(drawn.MeshOf(instance).triangle_count) / timed_frames;
    }
  }
  return mean;
}

absl::Status Compare(const Flight& flight, BackendKind kind, const std::string& source) {
  AFAR_ASSIGN_OR_RETURN(const auto backend, StartBackend(kind));
  AFAR_ASSIGN_OR_RETURN(const auto scene, Scene::Open(flight.pack, "field", backend));
  AFAR_RETURN_IF_ERROR(scene->Prepare());
  const std::string options = "set=visibility.source=" + source;
  // Without levels, a rasteriser's one frame of the large field takes so long that it needs no
  // others.
  const bool is_slow = source != "rays" && scene->info().triangles() > 10'000'000;
  AFAR_ASSIGN_OR_RETURN(const Timing off, Fly(scene, flight, options + " set=lod.use=off",
                                              is_slow ? 0 : 1, is_slow ? 1 : kTimedFrames));
  const auto print = [&](const char* method, const Timing& timing) {
    absl::PrintF("%-8s %-17s %10.2f %9.1f %11.1f %7.1f %8.2f %9.2f\n",
                 kind == BackendKind::kEgl ? "egl" : source, method, timing.triangles / 1e6,
                 timing.frame, timing.visibility, timing.lod, off.frame / timing.frame,
                 off.processor / timing.processor);
  };
  print("off", off);
  for (const char* transition : {"frame-sequential", "switch", "blend"}) {
    AFAR_ASSIGN_OR_RETURN(
        const Timing on,
        Fly(scene, flight, absl::StrCat(options, " set=lod.use=on set=lod.transition=", transition),
            kWarmUpFrames, kTimedFrames));
    print(transition, on);
  }
  return absl::OkStatus();
}

absl::Status Write(const std::vector<std::string>& files, uint32_t columns, uint32_t rows,
                   uint32_t shadow_resolution, const std::filesystem::path& pack) {
  AFAR_ASSIGN_OR_RETURN(SceneSource field, Field(files, columns, rows));
  const v1::Recipe recipe = RecipeOf(
      absl::StrCat("lod { simplify: TOGGLE_ON } shadow { resolution: ", shadow_resolution, " }"));
  Progress silent;
  const absl::Time started = absl::Now();
  AFAR_RETURN_IF_ERROR(Compile(std::move(field), "field", recipe, pack, silent));
  AFAR_ASSIGN_OR_RETURN(const v1::SceneInfo info, Scene::Peek(pack, "field"));
  absl::PrintF("%d copies, %d triangles; up to %d levels in %d bytes; compiled in %.1f s\n",
               columns * rows, info.triangles(), info.lod().max_levels(), info.lod().bytes(),
               absl::ToDoubleSeconds(absl::Now() - started));
  return absl::OkStatus();
}

absl::Status CompareAll(const Flight& flight) {
  absl::PrintF("%-8s %-17s %10s %9s %11s %7s %8s %9s\n", "drawn by", "levels", "million",
               "frame ms", "visibility", "lod", "speed-up", "CPU ratio");
  AFAR_RETURN_IF_ERROR(Compare(flight, BackendKind::kCpu, "rays"));
  AFAR_RETURN_IF_ERROR(Compare(flight, BackendKind::kCpu, "raster"));
  return Compare(flight, BackendKind::kEgl, "raster");
}

absl::Status Run(const std::vector<std::string>& arguments) {
  if (arguments.size() >= 2 && arguments[0] == "--pack") {
    return Write({arguments.begin() + 2, arguments.end()}, 50, 80, 4096, arguments[1]);
  }
  // A real shadow map of so many triangles would take longer than all the rest.
  const TemporaryFolder folder;
  const std::filesystem::path pack = folder / "field.afar";
  AFAR_RETURN_IF_ERROR(Write(arguments, 4, 4, kLeastShadowResolution, pack));
  AFAR_RETURN_IF_ERROR(CompareAll({pack, 1}));
  AFAR_RETURN_IF_ERROR(Write(arguments, 50, 80, kLeastShadowResolution, pack));
  return CompareAll({pack, 6});
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  const absl::Status status = afar::Run({argv + 1, argv + argc});
  if (!status.ok()) std::cerr << status.message() << "\n";
  return status.ok() ? 0 : 1;
}
