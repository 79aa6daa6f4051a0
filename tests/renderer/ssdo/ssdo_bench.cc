// Measures how far directional occlusion's pictures lie from the path tracer's.
//
//   ssdo_bench PACK [VIEW OPTION...] [-- SETTINGS...]
//
// View options are such as eye=3,2,0 or size=320x180. Each SETTINGS, such as "layers=2 fade=0", is
// one row, in place of the usual ones.

#include <absl/strings/str_cat.h>

#include <cmath>
#include <cstdio>

#include "tests/renderer/ssdo/box_world.h"

namespace afar {
namespace {

absl::StatusOr<LinearImage> Converged(const std::shared_ptr<const Scene>& scene,
                                      const std::string& options) {
  Renderer renderer(scene);
  AFAR_RETURN_IF_ERROR(renderer.SetView(ViewOf(options)));
  while (!renderer.converged()) AFAR_RETURN_IF_ERROR(renderer.RenderFrame());
  return renderer.ReadLinear();
}

// Unlike RelativeError(), this counts a dark part of the picture as much as a bright one.
double MeanStopsApart(const LinearImage& image, const LinearImage& truth) {
  constexpr double kBlack = 1e-3;
  double sum = 0;
  for (size_t i = 0; i < truth.values.size(); ++i) {
    sum += std::abs(std::log2((image.values[i] + kBlack) / (truth.values[i] + kBlack)));
  }
  return sum / static_cast<double>(truth.values.size());
}

absl::Status Run(const std::string& pack_path, const std::string& view,
                 const std::vector<std::string>& rows) {
  AFAR_ASSIGN_OR_RETURN(const auto backend, StartBackend(BackendKind::kCpu));
  AFAR_ASSIGN_OR_RETURN(const auto scene, Scene::Open(pack_path, "scene", backend));
  AFAR_ASSIGN_OR_RETURN(const LinearImage truth, Converged(scene, view + "mode=reference"));
  std::printf("%-50s %8s %8s\n", "", "RMS/mean", "stops");
  for (const std::string& settings : rows) {
    AFAR_ASSIGN_OR_RETURN(const LinearImage image, Converged(scene, view + SsdoWith(settings)));
    std::printf("%-50s %8.3f %8.3f\n", settings.c_str(), RelativeError(image, truth),
                MeanStopsApart(image, truth));
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  if (argc < 2) {
    std::fprintf(stderr, "usage: ssdo_bench PACK [VIEW OPTION...] [-- SETTINGS...]\n");
    return 2;
  }
  std::string view = "size=160x90 ";
  std::vector<std::string> rows = {"enabled=false",    "mode=ambient",
                                   "mode=directional", "mode=bounce",
                                   "sky_lights=16",    "sky_lights=16 bounce_lights=16"};
  for (int i = 2; i < argc; ++i) {
    if (std::string_view(argv[i]) == "--") {
      rows.assign(argv + i + 1, argv + argc);
      break;
    }
    absl::StrAppend(&view, argv[i], " ");
  }
  const absl::Status status = afar::Run(argv[1], view, rows);
  if (!status.ok()) std::fprintf(stderr, "%s\n", std::string(status.message()).c_str());
  return status.ok() ? 0 : 1;
}
