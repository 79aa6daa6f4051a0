// The error of each soft shadow technique against rays, and the pixels' ages and reads on a walk.
//
//   soft_shadows_bench PACK [VIEW OPTION...]      such as eye=3,2,0 target=0,2.2,0 size=160x90

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <cstdio>
#include <numeric>
#include <stdexcept>

#include "tests/renderer/soft_shadows/shadow_viewer.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

void PrintErrors(const std::shared_ptr<const Scene>& scene, const std::string& view) {
  ShadowViewer first(scene, view);
  if (first.Draw(1).frame().has_glass_layer) {
    throw std::runtime_error("the scene has glass, whose layer overwrites the buffers to measure");
  }
  const PixelValues truth = TraceSunVisibility(first, *scene, 64);
  std::printf("Penumbra RMS error after 1, 4, 16, 64 and 256 frames\n");
  for (const char* options :
       {"", "set=soft_shadows.seed_samples=0 set=soft_shadows.filter=false"}) {
    ShadowViewer viewer(scene, view + options);
    for (uint32_t frames = 1; frames <= 256; frames *= 4) {
      viewer.Draw(frames - viewer.Draw(0).renderer().samples());
      std::printf("%7.4f", PenumbraRms(viewer.Shown(), truth));
    }
    std::printf("  %s\n", options);
  }
  for (const char* options : {"technique=pcss", "technique=pcss set=soft_shadows.pcss_taps=32",
                              "technique=one-frame set=soft_shadows.maps_per_frame=16"}) {
    ShadowViewer viewer(scene, absl::StrCat(view, "set=soft_shadows.", options));
    std::printf("%7.4f  %s\n", PenumbraRms(viewer.Draw(1).Shown(), truth), options);
  }
}

// The camera steps sideways by a 200th of its target's distance in each frame.
void PrintAges(const std::shared_ptr<const Scene>& scene, const std::string& view) {
  ShadowViewer viewer(scene, view + "set=soft_shadows.show=reads");
  const Camera camera = viewer.Draw(1).frame().camera;
  const v1::Vector3 target = viewer.renderer().view().camera().target();
  const Vec3d to_target = Vec3d{target.x(), target.y(), target.z()} - ToDouble(camera.eye);
  const Vec3 step = Normalize(camera.step_right) * (Length(ToSingle(to_target)) / 200);
  std::printf(
      "On a walk: the shares of pixels with up to 4, 8, 16 and 32 samples, and mean reads\n");
  for (uint32_t frame = 1; frame <= 80; ++frame) {
    const Vec3 eye = camera.eye + step * ToFloat(frame);
    viewer.Draw(1, absl::StrCat("eye=", eye.x, ",", eye.y, ",", eye.z));
    if (frame % 20 != 0) continue;
    const PixelValues counts = viewer.Counts();
    const auto pixels = static_cast<double>(counts.size());
    for (const float age : {4.0f, 8.0f, 16.0f, 32.0f}) {
      const auto young = std::ranges::count_if(counts, [&](float count) { return count <= age; });
      std::printf("%7.3f", static_cast<double>(young) / pixels);
    }
    const PixelValues reads = viewer.Reads();
    std::printf("%7.1f  frame %u\n", std::reduce(reads.begin(), reads.end(), 0.0) / pixels, frame);
  }
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  if (argc < 2) {
    std::fprintf(stderr, "usage: soft_shadows_bench PACK [VIEW OPTION...]\n");
    return 2;
  }
  try {
    std::string view = "size=160x90 ";
    for (int i = 2; i < argc; ++i) absl::StrAppend(&view, argv[i], " ");
    const auto backend = afar::Must(afar::StartBackend(afar::BackendKind::kCpu));
    const auto scene = afar::Must(afar::Scene::Open(argv[1], "scene", backend));
    afar::PrintErrors(scene, view);
    afar::PrintAges(scene, view);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
  return 0;
}
