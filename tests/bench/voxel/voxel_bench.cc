// Times the stages of a frame in voxel mode and in mesh mode, and compares packs with the first.
//
//   voxel_bench PACK.afar... ['VIEW IN PROTOBUF TEXT FORMAT']...

#include <google/protobuf/text_format.h>

#include <algorithm>
#include <cstdio>
#include <ctime>

#include "common/status.h"
#include "renderer/pipeline/renderer.h"

namespace afar {
namespace {

constexpr int kFrames = 16;

// Prints the best times of the frames, which other work on the machine disturbs least. Returns
// the processor time, in milliseconds.
absl::StatusOr<double> Measure(Renderer& renderer, v1::View view, v1::Mode mode) {
  view.set_mode(mode);
  view.mutable_settings()->mutable_ssdo()->set_enabled(false);  // It has its own benchmark.
  view.mutable_settings()->mutable_refine()->set_samples(kFrames);
  AFAR_RETURN_IF_ERROR(renderer.SetView(view));
  std::vector<StageTime> best;
  std::clock_t least_ticks = 0;
  for (int frame = 0; frame < kFrames; ++frame) {
    const std::clock_t start = std::clock();
    AFAR_RETURN_IF_ERROR(renderer.RenderFrame());
    const std::clock_t ticks = std::clock() - start;
    least_ticks = frame == 0 ? ticks : std::min(least_ticks, ticks);
    const std::vector<StageTime>& times = renderer.stage_times();
    if (best.size() != times.size()) best = times;
    for (size_t i = 0; i < best.size(); ++i) {
      best[i].milliseconds = std::min(best[i].milliseconds, times[i].milliseconds);
    }
  }
  std::printf("%s:", v1::Mode_Name(mode).c_str());
  for (const StageTime& time : best) std::printf(" %s %.1f ms,", time.stage, time.milliseconds);
  const double milliseconds = 1e3 * static_cast<double>(least_ticks) / CLOCKS_PER_SEC;
  std::printf(" processor time %.1f ms\n", milliseconds);
  return milliseconds;
}

absl::Status Run(const std::vector<std::string>& packs, const std::vector<std::string>& texts) {
  std::vector<v1::View> views;
  for (const std::string& text : texts) {
    v1::View& view = views.emplace_back();
    view.mutable_size()->set_width(1280);
    view.mutable_size()->set_height(720);
    if (!google::protobuf::TextFormat::MergeFromString(text, &view)) {
      return absl::InvalidArgumentError("cannot parse the view");
    }
  }
  AFAR_ASSIGN_OR_RETURN(const auto backend, StartBackend(BackendKind::kCpu));
  double first_pack = 0;
  for (const std::string& pack : packs) {
    AFAR_ASSIGN_OR_RETURN(const auto scene, Scene::Open(pack, "scene", backend));
    Renderer renderer(scene);
    double voxel_sum = 0;
    double mesh_sum = 0;
    for (const v1::View& view : views) {
      AFAR_ASSIGN_OR_RETURN(const double voxel, Measure(renderer, view, v1::MODE_VOXEL));
      voxel_sum += voxel;
      if (scene->info().triangles() == 0) continue;
      AFAR_ASSIGN_OR_RETURN(const double mesh, Measure(renderer, view, v1::MODE_MESH));
      mesh_sum += mesh;
    }
    if (first_pack == 0) first_pack = voxel_sum;
    std::printf("%s: voxel mode takes %.2f times the first pack's time", pack.c_str(),
                voxel_sum / first_pack);
    if (mesh_sum > 0) std::printf(", and %.2f times mesh mode's", voxel_sum / mesh_sum);
    std::printf("\n");
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  std::vector<std::string> packs;
  std::vector<std::string> views;
  for (const std::string& argument : std::vector<std::string>(argv + 1, argv + argc)) {
    (argument.ends_with(".afar") ? packs : views).push_back(argument);
  }
  if (packs.empty()) {
    std::fprintf(stderr, "usage: voxel_bench PACK.afar... [VIEW]...\n");
    return 2;
  }
  if (views.empty()) views.emplace_back();
  const absl::Status status = afar::Run(packs, views);
  if (!status.ok()) std::fprintf(stderr, "%s\n", std::string(status.message()).c_str());
  return status.ok() ? 0 : 1;
}
