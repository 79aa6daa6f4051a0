// frame_bench PACK PATH.json [LANES [VARIANT...]]: the mean time of each stage of a moving camera's
// frame, for each lane width (0) or the given one. A variant is view options with spaces between
// them, such as "set=glare.enabled=true mode=voxel". Frames are of the fast quality unless it names
// another. The variants take turns, so that their ratios hold on a machine whose speed drifts.

#include <absl/strings/numbers.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_split.h>
#include <absl/time/clock.h>

#include <algorithm>
#include <ctime>
#include <iostream>

#include "common/camera_path.h"
#include "common/view_options.h"
#include "renderer/device/cpu_device.h"
#include "renderer/pipeline/renderer.h"

namespace afar {
namespace {

class Walker {
 public:
  Walker(const std::shared_ptr<const Scene>& scene, std::vector<v1::View> views)
      : renderer_(scene), views_(std::move(views)) {
    renderer_.SetMovingQuality(Quality::kFast);
  }

  size_t frames() const { return views_.size(); }

  // The first frame builds hierarchies and buffers, and is not counted.
  absl::Status Step(size_t frame) {
    const std::clock_t started = std::clock();
    AFAR_RETURN_IF_ERROR(renderer_.SetView(views_[frame]));
    AFAR_RETURN_IF_ERROR(renderer_.RenderFrame());
    const absl::Time rendered = absl::Now();
    AFAR_RETURN_IF_ERROR(renderer_.ReadNv12(picture_));
    if (frame == 0) return absl::OkStatus();
    const absl::Duration converting = absl::Now() - rendered;
    for (const StageTime& time : renderer_.stage_times()) Add(time);
    Add({"yuv", static_cast<float>(absl::ToDoubleMilliseconds(converting))});
    processor_milliseconds_ +=
        1000.0 * static_cast<double>(std::clock() - started) / CLOCKS_PER_SEC;
    return absl::OkStatus();
  }

  double Total() const {
    double total = 0;
    for (const StageTime& sum : sums_) total += sum.milliseconds;
    return total;
  }

  void Print(const Walker& first) const {
    const auto counted = static_cast<double>(frames() - 1);
    for (const StageTime& sum : sums_) {
      absl::PrintF("  %s %.1f", sum.stage, sum.milliseconds / counted);
    }
    absl::PrintF("\n  total %.1f ms (%.2fx), processor time %.1f ms\n", Total() / counted,
                 Total() / first.Total(), processor_milliseconds_ / counted);
  }

 private:
  void Add(const StageTime& time) {
    auto sum = std::ranges::find(sums_, std::string_view(time.stage), &StageTime::stage);
    if (sum == sums_.end()) sum = sums_.insert(sum, {time.stage, 0});
    sum->milliseconds += time.milliseconds;
  }

  Renderer renderer_;
  const std::vector<v1::View> views_;
  Nv12Picture picture_;
  std::vector<StageTime> sums_;
  double processor_milliseconds_ = 0;
};

absl::StatusOr<std::vector<v1::View>> ViewsOf(const char* path, const std::string& variant) {
  v1::View base;
  for (const absl::string_view option : absl::StrSplit(variant, ' ', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(option, absl::MaxSplits('=', 1));
    AFAR_RETURN_IF_ERROR(ApplyViewOption(parts.first, parts.second, base));
  }
  return ReadCameraPath(path, base);
}

absl::Status Run(const char* pack, const char* path, uint32_t lanes,
                 const std::vector<std::string>& variants) {
  auto backend = std::make_shared<Backend>();
  backend->device = MakeCpuDevice(lanes);
  AFAR_ASSIGN_OR_RETURN(const auto scene,
                        Scene::Open(pack, "scene", backend, PackHolding::kCopied));
  std::vector<std::unique_ptr<Walker>> walkers;
  for (const std::string& variant : variants) {
    AFAR_ASSIGN_OR_RETURN(std::vector<v1::View> views, ViewsOf(path, variant));
    walkers.push_back(std::make_unique<Walker>(scene, std::move(views)));
  }
  // Each turn is long enough to warm the caches.
  constexpr size_t kFramesPerTurn = 10;
  const size_t frames = walkers[0]->frames();
  for (size_t turn = 0; turn < frames; turn += kFramesPerTurn) {
    for (const std::unique_ptr<Walker>& walker : walkers) {
      for (size_t i = turn; i < std::min(turn + kFramesPerTurn, frames); ++i) {
        AFAR_RETURN_IF_ERROR(walker->Step(i));
      }
    }
  }
  for (size_t i = 0; i < variants.size(); ++i) {
    absl::PrintF("%s  %s\n", backend->device->Description(), variants[i]);
    walkers[i]->Print(*walkers[0]);
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  uint32_t only_lanes = 0;
  if (argc < 3 || (argc > 3 && !absl::SimpleAtoi(argv[3], &only_lanes))) {
    std::cerr << "usage: frame_bench PACK PATH.json [LANES [VARIANT...]]\n";
    return 2;
  }
  std::vector<std::string> variants(argv + std::min(argc, 4), argv + argc);
  if (variants.empty()) variants.emplace_back();
  for (const uint32_t lanes : afar::SupportedLaneCounts()) {
    if (only_lanes != 0 && lanes != only_lanes) continue;
    if (const absl::Status status = afar::Run(argv[1], argv[2], lanes, variants); !status.ok()) {
      std::cerr << status.message() << "\n";
      return 1;
    }
  }
  return 0;
}
