// Times whole frames at 1280x720 with a new sample on every frame, from a cold cache, beside mesh
// mode on the same views. The walk goes back and forth through every sample of every parameter.
//
//   playback_bench PACK [CACHE_MIB]

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <numeric>

#include "renderer/pipeline/scene_parts.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// The sample after `number` steps, where each step moves by one along one axis.
SampleIndex WalkTo(const SampleRange& all, uint64_t number) {
  SampleIndex sample = {};
  for (size_t axis = 0; axis < sample.size(); ++axis) {
    const uint32_t place = number % all.count[axis];
    number /= all.count[axis];
    sample[axis] = number % 2 == 0 ? place : all.count[axis] - 1 - place;
  }
  return sample;
}

double TimeFrame(Renderer& renderer, const v1::View& view) {
  const auto start = std::chrono::steady_clock::now();
  Must(renderer.SetView(view));
  Must(renderer.RenderFrame());
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

// `offset` is how far past each sample the views are, in samples.
void Walk(const char* path, uint64_t budget, v1::Mode mode, double offset) {
  const auto scene = Must(Scene::Open(path, "scene", Must(StartBackend(BackendKind::kCpu))));
  if (scene->parts().baked == nullptr) throw std::runtime_error("the pack has no bake");
  scene->LimitBakeCache(budget);
  const ParameterSpace& space = scene->parts().variation.space();
  Renderer renderer(scene);
  renderer.SetMovingQuality(Quality::kFast);
  v1::View view;
  view.set_mode(mode);
  std::vector<double> times;
  uint64_t most_bytes = 0;
  for (uint64_t step = 0; step < space.All().size(); ++step) {
    const SampleIndex sample = WalkTo(space.All(), step);
    for (size_t i = 0; i < space.axes.size(); ++i) {
      const ParameterAxis& axis = space.axes[i];
      const bool is_last = sample[i] + 1 == axis.samples;
      const double next = axis.ValueOf(is_last ? sample[i] - 1 : sample[i] + 1);
      (*view.mutable_parameters())[axis.name] = std::lerp(
          axis.ValueOf(sample[i]), next, axis.kind == ParameterAxis::Kind::kDiscrete ? 0 : offset);
    }
    times.push_back(TimeFrame(renderer, view));
    most_bytes = std::max(most_bytes, scene->parts().baked->cache().counters().bytes);
  }
  times.erase(times.begin());  // It builds what all modes need.
  std::ranges::sort(times);
  std::printf("%s, %s samples: mean %.1f ms, median %.1f, worst %.1f; cache %.1f MiB\n",
              v1::Mode_Name(mode).c_str(), offset == 0 ? "at" : "between",
              std::accumulate(times.begin(), times.end(), 0.0) / times.size(),
              times[times.size() / 2], times.back(), most_bytes / 1048576.0);
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  if (argc != 2 && argc != 3) {
    std::fprintf(stderr, "usage: playback_bench PACK [CACHE_MIB]\n");
    return 2;
  }
  const uint64_t budget = argc == 3 ? std::stoull(argv[2]) << 20U : afar::TileCache::kDefaultBudget;
  for (const double offset : {0.0, 0.4}) {
    for (const auto mode : {afar::v1::MODE_MESH, afar::v1::MODE_BAKED}) {
      afar::Walk(argv[1], budget, mode, offset);
    }
  }
}
