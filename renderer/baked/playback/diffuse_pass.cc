#include "afar/v1/view.pb.h"
#include "renderer/baked/baked_sections.h"
#include "renderer/baked/blocks/field_textures.h"
#include "renderer/baked/playback/baked_passes.h"
#include "renderer/baked/playback/diffuse_kernels.h"

namespace afar {
namespace {

constexpr BufferName<AtlasPlaceBlock> kAtlasPlaces = {"atlas places"};

class DiffusePass final : public Pass {
 public:
  DiffusePass(const BakedLighting& lighting, Device& device)
      : lighting_(lighting), textures_(lighting.cache(), lighting.space(), device, /*levels=*/1) {}

  const char* Stage() const override { return "baked"; }

  absl::Status Run(const Frame& frame) override {
    AFAR_RETURN_IF_ERROR(
        textures_.Show(fields_, frame.parameters, frame.view.settings().baked().interpolate()));
    LocateKernel locate = {.atlas = lighting_.atlas(),
                           .slot = textures_.slot(0),
                           .posed = frame.mesh,
                           .stored = lighting_.mesh().on_device(),
                           .camera = frame.camera,
                           .grid = frame.grid};
    AFAR_ASSIGN_OR_RETURN(locate.visibility, frame.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(locate.places, frame.buffers.Get(kAtlasPlaces));
    AFAR_ASSIGN_OR_RETURN(locate.marks, textures_.ClearMarks());
    AFAR_RETURN_IF_ERROR(Launch(frame.device, locate, frame.grid.ItemCount()));
    if (locate.marks != nullptr) AFAR_RETURN_IF_ERROR(textures_.FetchMarked());

    AmbientKernel kernel = {.texels = textures_.texels(),
                            .width = locate.slot.width,
                            .daylight = frame.daylight,
                            .visibility = locate.visibility,
                            .places = locate.places};
    AFAR_ASSIGN_OR_RETURN(kernel.surfaces, frame.buffers.Get(kSurface));
    AFAR_ASSIGN_OR_RETURN(kernel.ambient, frame.buffers.Get(kBakedAmbient));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

 private:
  const BakedLighting& lighting_;
  const std::vector<uint32_t> fields_ = {kDiffuseField};
  FieldTextures textures_;
};

}  // namespace

std::unique_ptr<Pass> MakeBakedDiffusePass(const BakedLighting& lighting, Device& device) {
  return std::make_unique<DiffusePass>(lighting, device);
}

}  // namespace afar
