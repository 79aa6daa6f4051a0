#include "renderer/shadow/map_shadow_pass.h"

#include <cmath>

#include "afar/v1/view.pb.h"
#include "renderer/frame/sun_shadows.h"
#include "renderer/shadow/receiver.h"
#include "renderer/shadow/shadow_kernel.h"
#include "renderer/shadow/shadow_maps.h"

namespace afar {
namespace {

class MapShadowPass final : public Pass {
 public:
  MapShadowPass(const ShadowMaps& maps, float receiver_offset)
      : maps_(maps), receiver_offset_(receiver_offset) {}

  const char* Stage() const override { return "shadow"; }

  absl::Status Run(const Frame& frame) override {
    const v1::ShadowSettings& settings = frame.view.settings().shadow();
    const bool is_output = frame.view.aov() == v1::AOV_SHADOW;
    const Receiver lifted =
        Receiver{.offset = receiver_offset_}.LiftedBy(frame.surface_error_pixels, frame.camera);
    ShadowKernel kernel = {
        .map = maps_.Nearest(frame.sun_parameter),
        .camera = frame.camera,
        .grid = frame.grid,
        .to_sun = frame.daylight.sun_direction,
        .tap = DiscPoint(frame.sample) * (is_output ? 0 : settings.filter_texels()),
        .receiver_offset = lifted.offset,
        .casts_shadows = ShowsSunShadows(frame),
        .offset_per_depth = lifted.offset_per_depth,
    };
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.surfaces, frame.buffers.Get(kSurface));
    AFAR_ASSIGN_OR_RETURN(kernel.sun_visibility, frame.buffers.Get(kSunVisibility));
    const std::optional<FilterLevels> levels = FilterLevelsOf(frame);
    if (!levels || !kernel.casts_shadows) return Launch(frame.device, kernel, kernel.ItemCount());
    return Launch(frame.device, FilteredShadowKernel{kernel, *levels}, frame.grid.ItemCount());
  }

 private:
  const ShadowMaps& maps_;
  const float receiver_offset_;
};

}  // namespace

std::unique_ptr<Pass> MakeMapShadowPass(const ShadowMaps& maps, float receiver_offset_metres) {
  return std::make_unique<MapShadowPass>(maps, receiver_offset_metres);
}

}  // namespace afar
