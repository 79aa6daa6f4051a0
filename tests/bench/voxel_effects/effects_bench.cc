// Times a frame of voxel mode with each effect, as a ratio to the plain frame.
//
//   effects_bench PACK [VIEW OPTION...]      such as eye=9,1.8,-0.3 size=640x360
//
// The word `courtyard` in place of PACK first writes the demo scene to courtyard.afar.

#include <algorithm>
#include <array>
#include <cstdio>
#include <ctime>

#include "renderer/compile/compile.h"
#include "renderer/demo/courtyard.h"
#include "tests/support/rendering.h"

namespace afar {
namespace {

constexpr int kFrames = 4;
constexpr std::array kEffects = {
    "set=voxel.reflections=false",
    "set=voxel.reflections=false set=voxel.shadows=rays",
    "set=voxel.reflections=true",
    "set=voxel.reflections=false set=voxel.bounce_rays=1",
};

// The least processor time of some frames, in milliseconds.
absl::StatusOr<double> FrameTime(Renderer& renderer, const std::string& options) {
  AFAR_RETURN_IF_ERROR(renderer.SetView(ViewOf("set=ssdo.enabled=false " + options)));
  double least = kInfinity;
  for (int frame = 0; frame < kFrames && !renderer.converged(); ++frame) {
    const std::clock_t start = std::clock();
    AFAR_RETURN_IF_ERROR(renderer.RenderFrame());
    least = std::min(least, 1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

absl::Status CompileCourtyard(const std::string& path) {
  v1::Recipe recipe = CourtyardRecipe();
  recipe.clear_bake();
  recipe.mutable_sun()->clear_path();
  Progress silent;
  return Compile(MakeCourtyard(), "courtyard", recipe, path, silent);
}

absl::Status Run(std::string pack_path, const std::string& view) {
  if (pack_path == "courtyard") {
    pack_path += ".afar";
    AFAR_RETURN_IF_ERROR(CompileCourtyard(pack_path));
  }
  AFAR_ASSIGN_OR_RETURN(const auto backend, StartBackend(BackendKind::kCpu));
  AFAR_ASSIGN_OR_RETURN(const auto scene, Scene::Open(pack_path, "scene", backend));
  Renderer renderer(scene);
  double plain = 0;
  for (const char* effect : kEffects) {
    AFAR_ASSIGN_OR_RETURN(const double time, FrameTime(renderer, view + effect));
    if (plain == 0) plain = time;
    std::printf("%-54s %7.1f ms %6.2f\n", effect, time, time / plain);
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  if (argc < 2) {
    std::fprintf(stderr, "usage: effects_bench PACK [VIEW OPTION...]\n");
    return 2;
  }
  std::string view = "mode=voxel size=1280x720 ";
  for (int i = 2; i < argc; ++i) view += std::string(argv[i]) + " ";
  const absl::Status status = afar::Run(argv[1], view);
  if (!status.ok()) std::fprintf(stderr, "%s\n", std::string(status.message()).c_str());
  return status.ok() ? 0 : 1;
}
