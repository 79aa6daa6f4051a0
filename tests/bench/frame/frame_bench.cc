// frame_bench PACK PATH.json DEVICE [VARIANT...]: the mean time of each stage of a moving camera's
// frame, as one line of JSON for each variant. DEVICE is a back end, a lane count of the CPU, or
// `lanes` for each that it has. A variant is view options with spaces between them, such as
// "set=glare.enabled=true mode=voxel", or `embree` for bare primary rays. Frames are of the fast
// quality unless it names another. All take turns, so that ratios hold while the machine drifts.

#include <absl/strings/numbers.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>
#include <absl/time/clock.h>

#include <algorithm>
#include <ctime>
#include <iostream>

#include "common/camera_path.h"
#include "renderer/base/vector_message.h"
#include "renderer/device/cpu_device.h"
#include "renderer/pipeline/scene_parts.h"
#include "tests/bench/frame/embree_floor.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

float MillisecondsSince(absl::Time start) {
  return static_cast<float>(absl::ToDoubleMilliseconds(absl::Now() - start));
}

class Walker {
 public:
  Walker(const std::shared_ptr<const Scene>& scene, const char* path, const std::string& variant)
      : scene_(scene),
        views_(Must(ReadCameraPath(path, ViewOf(variant == "embree" ? "" : variant)))),
        renderer_(scene) {
    renderer_.SetMovingQuality(Quality::kFast);
    if (variant == "embree") floor_.emplace(scene->parts().mesh.on_host());
  }

  size_t frames() const { return views_.size(); }

  // The first frame builds hierarchies and buffers, and is not counted.
  void Step(size_t frame) {
    const std::clock_t started = std::clock();
    floor_ ? Trace(Must(scene_->Resolve(views_[frame]))) : Draw(views_[frame]);
    processor_seconds_ += static_cast<double>(std::clock() - started) / CLOCKS_PER_SEC;
    if (frame > 0) return;
    sums_.clear();
    processor_seconds_ = 0;
  }

  void Print() const {
    const auto counted = static_cast<double>(frames() - 1);
    const std::string stages = absl::StrJoin(sums_, ", ", [&](std::string* out, StageTime sum) {
      absl::StrAppendFormat(out, R"("%s": %.2f)", sum.stage, sum.milliseconds / counted);
    });
    absl::PrintF(R"({"device": "%s", "stages": {%s}, "processor": %.2f}%s)",
                 scene_->backend().device->Description(), stages,
                 1000 * processor_seconds_ / counted, "\n");
  }

 private:
  void Draw(const v1::View& view) {
    Must(renderer_.SetView(view));
    Must(renderer_.RenderFrame());
    const absl::Time rendered = absl::Now();
    Must(renderer_.ReadNv12(picture_));
    const float converting = MillisecondsSince(rendered);
    for (const StageTime& time : renderer_.stage_times()) Add(time);
    Add({"yuv", converting});
  }

  void Trace(const v1::View& view) {
    const PixelGrid grid = {view.size().width(), view.size().height()};
    const absl::Time started = absl::Now();
    floor_->Trace(
        Camera::Create(view.camera(), grid, {0.5f, 0.5f}, FromMessage(scene_->info().origin())),
        grid);
    Add({"visibility", MillisecondsSince(started)});
  }

  void Add(const StageTime& time) {
    auto sum = std::ranges::find(sums_, std::string_view(time.stage), &StageTime::stage);
    if (sum == sums_.end()) sum = sums_.insert(sum, {time.stage, 0});
    sum->milliseconds += time.milliseconds;
  }

  const std::shared_ptr<const Scene> scene_;
  const std::vector<v1::View> views_;
  Renderer renderer_;
  std::optional<EmbreeFloor> floor_;
  Nv12Picture picture_;
  std::vector<StageTime> sums_;
  double processor_seconds_ = 0;
};

std::vector<std::shared_ptr<const Backend>> BackendsOf(const std::string& device) {
  uint32_t wanted = 0;
  if (device != "lanes" && !absl::SimpleAtoi(device, &wanted)) {
    return {Must(StartBackend(Must(ParseBackendName(device))))};
  }
  std::vector<std::shared_ptr<const Backend>> backends;
  for (const uint32_t lanes : SupportedLaneCounts()) {
    if (wanted != 0 && lanes != wanted) continue;
    backends.push_back(std::make_shared<Backend>(Backend{.device = MakeCpuDevice(lanes)}));
  }
  if (backends.empty()) throw std::runtime_error("this processor has no " + device + " lanes");
  return backends;
}

void Run(const char* pack, const char* path, const std::string& device,
         const std::vector<std::string>& variants) {
  std::vector<std::unique_ptr<Walker>> walkers;
  for (const std::shared_ptr<const Backend>& backend : BackendsOf(device)) {
    const auto scene = Must(Scene::Open(pack, "scene", backend, PackHolding::kCopied));
    for (const std::string& variant : variants) {
      walkers.push_back(std::make_unique<Walker>(scene, path, variant));
    }
  }
  // Each turn is long enough to warm the caches.
  constexpr size_t kFramesPerTurn = 10;
  const size_t frames = walkers[0]->frames();
  for (size_t turn = 0; turn < frames; turn += kFramesPerTurn) {
    for (const std::unique_ptr<Walker>& walker : walkers) {
      for (size_t i = turn; i < std::min(turn + kFramesPerTurn, frames); ++i) walker->Step(i);
    }
  }
  for (const std::unique_ptr<Walker>& walker : walkers) walker->Print();
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  if (argc < 4) {
    std::cerr << "usage: frame_bench PACK PATH.json DEVICE [VARIANT...]\n";
    return 2;
  }
  std::vector<std::string> variants(argv + 4, argv + argc);
  if (variants.empty()) variants.emplace_back();
  try {
    afar::Run(argv[1], argv[2], argv[3], variants);
  } catch (const std::exception& error) {
    std::cerr << "frame_bench: " << error.what() << "\n";
    return 1;
  }
  return 0;
}
