#include "renderer/surface/surface_pass.h"

#include "afar/v1/view.pb.h"
#include "renderer/base/random.h"
#include "renderer/surface/surface_kernel.h"

namespace afar {
namespace {

class SurfacePass final : public Pass {
 public:
  const char* Stage() const override { return "surface"; }

  absl::Status Run(const Frame& frame) override {
    const bool is_jittered = frame.sample > 0 && frame.view.settings().refine().anti_aliasing();
    SurfaceKernel kernel = {
        .scene = frame.mesh,
        .camera = frame.camera,
        .grid = frame.grid,
        // The first sample reads the nearest level, and later ones average to a blend of two. Being
        // jittered, they filter over the pixel themselves, so they go one level sharper.
        .level_offset = EvenPoint(frame.sample).x - (is_jittered ? 1.0f : 0.0f),
    };
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.surfaces, frame.buffers.Get(kSurface));
    if (frame.has_extras) {
      AFAR_ASSIGN_OR_RETURN(kernel.extras, frame.buffers.Get(kSurfaceExtras));
    }
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }
};

}  // namespace

std::unique_ptr<Pass> MakeSurfacePass() { return std::make_unique<SurfacePass>(); }

}  // namespace afar
