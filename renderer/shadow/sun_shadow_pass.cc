#include "renderer/shadow/sun_shadow_pass.h"

#include "afar/v1/view.pb.h"
#include "renderer/frame/sun_shadows.h"
#include "renderer/light/sun_track.h"
#include "renderer/shadow/map_shadow_pass.h"
#include "renderer/shadow/receiver.h"
#include "renderer/shadow/shadow_maps.h"
#include "renderer/shadow/stack_kernels.h"

namespace afar {
namespace {

constexpr BufferName<ValueBlock<float>> kOtherSunVisibility = {"other sun visibility"};

// A moving camera gets four layers from all over the sun in each pixel, and 16 in 2x2 pixels. At
// rest, 16 frames give each pixel all of them.
LayerSet SoftLayers(uint32_t layers, uint32_t sample, uint32_t pixel_of_four) {
  const uint32_t count = Min(layers, sample == 0 ? 4 : Max(4U, layers / 16));
  const uint32_t step = layers / count;
  // Pixels that share a side differ most.
  constexpr uint32_t kQuarters[4] = {0, 2, 3, 1};
  return {(step / 8 + step * kQuarters[pixel_of_four] / 4 + sample * 7) % step, step, count};
}

// 0, 1/2, 1/4, 3/4 and so on.
float EvenFraction(uint32_t sample) {
  float fraction = 0;
  for (uint32_t bit = 0; bit < 16; ++bit)
    fraction += ToFloat(sample >> bit & 1) / ToFloat(2U << bit);
  return fraction;
}

class SunShadowPass final : public Pass {
 public:
  SunShadowPass(const ShadowMaps& maps, float receiver_offset)
      : maps_(maps),
        receiver_offset_(receiver_offset),
        single_(MakeMapShadowPass(maps, receiver_offset)) {}

  const char* Stage() const override { return single_->Stage(); }

  absl::Status Run(const Frame& frame) override {
    const bool is_output = frame.view.aov() == v1::AOV_SHADOW;
    if (!ShowsSunShadows(frame)) return single_->Run(frame);

    const SunPlaces places = maps_.Around(frame.sun_parameter);
    if (is_output || places.other_weight == 0) return Draw(frame, *places.nearest);
    if (places.nearest->stack >= 0 && places.other->stack >= 0) {
      // Layers lie so close that a moving sun needs no fade. At rest, the frames take turns.
      const bool is_other = EvenFraction(frame.sample) + places.other_weight > 1 - 1.0f / 32;
      return Draw(frame, is_other ? *places.other : *places.nearest);
    }
    AFAR_RETURN_IF_ERROR(Draw(frame, *places.other));
    frame.buffers.Swap(kSunVisibility, kOtherSunVisibility);
    AFAR_RETURN_IF_ERROR(Draw(frame, *places.nearest));
    FadeKernel kernel = {places.other_weight};
    AFAR_ASSIGN_OR_RETURN(kernel.towards, frame.buffers.Get(kOtherSunVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.values, frame.buffers.Get(kSunVisibility));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

 private:
  absl::Status Draw(const Frame& frame, const SunPlace& place) {
    const v1::ShadowSettings& settings = frame.view.settings().shadow();
    const bool is_output = frame.view.aov() == v1::AOV_SHADOW;
    if (place.stack >= 0) {
      StackKernel kernel = {LookUpIn(maps_.Stack(place.stack), frame), place.layer};
      kernel.look_up.tap = DiscPoint(frame.sample) * (is_output ? 0 : settings.filter_texels());
      return DrawLayers(frame, kernel);
    }
    const ShadowStackView* soft = maps_.Soft();
    if (soft != nullptr && place.parameter == kNoon && settings.soft() && !is_output) {
      SoftShadowKernel kernel = {LookUpIn(*soft, frame)};
      // One texel's scatter hides the texels' steps. A whole disc would widen narrow penumbrae.
      kernel.look_up.scatter = settings.filter_texels();
      for (uint32_t i = 0; i < 4; ++i) {
        kernel.layers[i] = SoftLayers(soft->frame.layers, frame.sample, i);
      }
      return DrawLayers(frame, kernel);
    }
    Frame at_place = frame;
    at_place.sun_parameter = place.parameter;
    return single_->Run(at_place);
  }

  StackLookUp LookUpIn(const ShadowStackView& stack, const Frame& frame) const {
    const std::optional<FilterLevels> levels = FilterLevelsOf(frame);
    const Receiver lifted =
        Receiver{.offset = receiver_offset_}.LiftedBy(frame.surface_error_pixels, frame.camera);
    return {.stack = stack,
            .camera = frame.camera,
            .to_sun = frame.daylight.sun_direction,
            .receiver_offset = lifted.offset,
            .is_filtered = levels.has_value(),
            .levels = levels.value_or(FilterLevels{}),
            .offset_per_depth = lifted.offset_per_depth};
  }

  template <class Kernel>
  static absl::Status DrawLayers(const Frame& frame, Kernel kernel) {
    kernel.grid = frame.grid;
    AFAR_ASSIGN_OR_RETURN(kernel.sun_visibility, frame.buffers.Get(kSunVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.surfaces, frame.buffers.Get(kSurface));
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    return Launch(frame.device, kernel, kernel.ItemCount());
  }

  const ShadowMaps& maps_;
  const float receiver_offset_;
  const std::unique_ptr<Pass> single_;
};

}  // namespace

std::unique_ptr<Pass> MakeSunShadowPass(const ShadowMaps& maps, float receiver_offset_metres) {
  return std::make_unique<SunShadowPass>(maps, receiver_offset_metres);
}

}  // namespace afar
