// How fast hard shadows converge once the camera rests.
//
//   hard_shadows_bench PACK|courtyard EYE TARGET [VIEW OPTIONS]
//
// For each way of blending, it prints the share of pixels that differ visibly from frame 300's:
// from an empty history, and after a turn of the camera. The last column compares frame 300's sun
// visibility with rays, in a scene with no glass. The options are words such as size=640x360 or
// set=hard_shadows.rotate=true. Frame 0 also counts the textures, which sharpen once at rest.

#include <absl/strings/str_format.h>

#include <iostream>

#include "afar/v1/view.pb.h"
#include "renderer/base/vector_message.h"
#include "renderer/demo/courtyard.h"
#include "renderer/pipeline/backend.h"
#include "tests/renderer/hard_shadows/shadow_probe.h"
#include "tests/support/rendering.h"

namespace afar {
namespace {

constexpr std::pair<const char*, const char*> kBlends[] = {
    {"mean", ""},
    {"confidence, rising power", "set=hard_shadows.blend=confidence"},
    {"confidence, power 3", "set=hard_shadows.blend=confidence set=hard_shadows.power_step=0"},
    {"confidence, power 15", "set=hard_shadows.blend=confidence set=hard_shadows.power=15"},
};

void Run(const std::vector<std::string>& words) {
  std::optional<TestScene> built;
  if (words[0] == "courtyard") built.emplace(MakeCourtyard());
  const std::shared_ptr<const Scene> scene =
      built ? built->scene()
            : Scene::Open(words[0], "scene", StartBackend(BackendKind::kCpu).value()).value();
  const v1::Camera camera = ViewOf(absl::StrCat("eye=", words[1], " target=", words[2])).camera();
  // With anti-aliasing, the picture's own edges would be counted too.
  std::string options =
      "size=1024x1024 fov=60 set=hard_shadows.use=on set=refine.anti_aliasing=false "
      "set=refine.in_motion=off";
  for (size_t i = 3; i < words.size(); ++i) absl::StrAppend(&options, " ", words[i]);

  absl::PrintF("%-26s%-8s%8s%8s%8s%8s%8s%8s\n", "% wrong at frame", "history", "0", "5", "10", "20",
               "60", "rays");
  for (const auto& [name, blend] : kBlends) {
    for (const uint32_t turn_frames : {0U, 30U}) {
      ShadowProbe probe(scene, absl::StrCat(options, " ", blend));
      const std::vector<double> wrong =
          MeasureConvergence(probe, ToSingle(FromMessage(camera.eye())),
                             ToSingle(FromMessage(camera.target())), turn_frames, 60, 300);
      absl::PrintF("%-26s%-8s", name, turn_frames == 0 ? "empty" : "turn");
      for (const size_t frame : {0, 5, 10, 20, 60}) absl::PrintF("%8.3f", 100 * wrong[frame]);
      if (!probe.frame().has_glass_layer) {
        absl::PrintF("%8.3f", 100 * WrongShare(probe.Lit(), probe.Traced()));
      }
      std::cout << std::endl;
    }
  }
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  if (argc < 4) {
    std::cerr << "usage: hard_shadows_bench PACK|courtyard EYE TARGET [VIEW OPTIONS]\n";
    return 2;
  }
  try {
    afar::Run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    return 1;
  }
  return 0;
}
