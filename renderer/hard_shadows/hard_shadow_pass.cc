#include "renderer/hard_shadows/hard_shadow_pass.h"

#include <algorithm>

#include "afar/v1/view.pb.h"
#include "renderer/frame/quality.h"
#include "renderer/hard_shadows/hard_shadow_kernel.h"
#include "renderer/light_map/halton.h"
#include "renderer/temporal/motion_pass.h"

namespace afar {
namespace {

// Each way, in radians. It moves all but the middle texels many times their width, and makes them
// at most 6% wider.
constexpr float kMostRotation = 1.0f / 16;
// A sun that turns further in one frame clears the history, in radians.
constexpr float kMostSunStep = Radians(0.25f);
// The mean forgets one part in this many of its history in a moving frame, and ever less at rest.
constexpr float kMovingMemoryFrames = 8;
// Under anti-aliasing, a test this near counts in full: the pixel shows a mean over its area.
constexpr float kCertainPixels = 0.3f;
// Each reprojection blurs the history, which soon undoes its gain where texels are pixel-sized.
constexpr float kBlurPixels = 0.2f;

bool IsOutput(const v1::View& view) { return view.aov() == v1::AOV_SHADOW; }

HardShadowRule RuleOf(const Frame& frame) {
  using enum HardShadowRule::Blend;
  // The output is one unfiltered test.
  if (IsOutput(frame.view)) return {.blend = kConstant, .constant_weight = 1};
  const v1::HardShadowSettings& settings = frame.view.settings().hard_shadows();
  HardShadowRule rule = {
      .blend = kMean,
      .pcf = settings.pcf(),
      .power = Min(settings.power() + settings.power_step() * ToFloat(frame.sample),
                   Max(settings.power_limit(), settings.power())),
      .constant_weight = settings.constant_weight(),
      .retention = 1 - 1 / (kMovingMemoryFrames + ToFloat(frame.sample)),
  };
  if (settings.blend() == v1::HARD_SHADOW_BLEND_CONFIDENCE) rule.blend = kConfidence;
  if (settings.blend() == v1::HARD_SHADOW_BLEND_CONSTANT) rule.blend = kConstant;
  if (rule.blend != kMean) return rule;
  if (frame.view.settings().refine().anti_aliasing()) rule.certain_pixels = kCertainPixels;
  if (frame.history.camera_moved) rule.blur_pixels = kBlurPixels;
  return rule;
}

class HardShadowPass final : public Pass {
 public:
  HardShadowPass(float voxel_offset, bool can_move)
      : voxel_offset_(voxel_offset), can_move_(can_move) {}

  const char* Stage() const override { return "shadow"; }

  absl::Status Prepare(Frame& frame) override {
    map_view_.reset();
    const Vec3& to_sun = frame.daylight.sun_direction;
    const float step = Length(to_sun - to_sun_);
    to_sun_ = to_sun;
    // The history outlasts a small step of the sun, which counts as motion.
    const bool creeps = frame.view.settings().hard_shadows().follow_motion() &&
                        frame.history.frames > 0 && step > 0 && step < kMostSunStep;
    const bool goes_on = !IsOutput(frame.view) && (frame.history.lit_frames > 0 || creeps);
    frames_ = goes_on ? frames_ + 1 : 0;
    sun_radians_ = goes_on ? step : 0;
    frame.wants_motion |= goes_on;
    return absl::OkStatus();
  }

  absl::Status Run(const Frame& frame) override {
    if (!map_view_) {
      AFAR_ASSIGN_OR_RETURN(map_view_, map_.Draw(frame, HardShadowMapSpec(frame, frames_)));
    }
    const bool is_voxel = frame.view.mode() == v1::MODE_VOXEL;
    HardShadowKernel kernel = {
        .map = *map_view_,
        .slack = {is_voxel ? voxel_offset_ : 0, frame.surface_error_pixels},
        .rule = RuleOf(frame),
        .camera = frame.camera,
        .grid = frame.grid,
    };
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.surfaces, frame.buffers.Get(kSurface));
    AFAR_ASSIGN_OR_RETURN(kernel.sun_visibility, frame.buffers.Get(kSunVisibility));
    if (frame.layer == Layer::kMain && !IsOutput(frame.view)) {
      frame.buffers.Swap(kHardShadows, kPreviousHardShadows);
      AFAR_ASSIGN_OR_RETURN(kernel.previous, frame.buffers.Get(kPreviousHardShadows));
      AFAR_ASSIGN_OR_RETURN(kernel.history, frame.buffers.Get(kHardShadows));
      AFAR_ASSIGN_OR_RETURN(kernel.reprojection, FindReprojection(frame, frames_));
      kernel.rule.sun_radians = sun_radians_;
      kernel.rule.follows_instances =
          frame.view.settings().hard_shadows().follow_motion() && !is_voxel && can_move_;
    }
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

 private:
  const float voxel_offset_;
  const bool can_move_;
  LightMap map_;
  std::optional<LightMapView> map_view_;  // The main layer's, in this frame.
  uint32_t frames_ = 0;                   // In the history.
  Vec3 to_sun_ = {};
  float sun_radians_ = 0;
};

}  // namespace

uint32_t HardShadowMapSide(const v1::View& view, Quality quality, uint32_t pixels) {
  const uint32_t side =
      ByQuality(quality, std::clamp(pixels * 5 / 8, 512U, 1024U), std::clamp(pixels, 512U, 1536U),
                std::clamp(pixels * 2, 512U, 2048U));
  return GivenOr(view.settings().hard_shadows().resolution(), side);
}

LightMapSpec HardShadowMapSpec(const Frame& frame, uint32_t frames) {
  const v1::HardShadowSettings& settings = frame.view.settings().hard_shadows();
  const v1::Size& size = frame.view.size();  // A tile is smaller, and overscan larger.
  LightMapSpec spec = {
      .to_light = frame.daylight.sun_direction,
      .side = HardShadowMapSide(
          frame.view, frame.quality,
          Min(Max(frame.grid.width, frame.grid.height), Max(size.width(), size.height()))),
      .warp = settings.map() != v1::HARD_SHADOW_MAP_UNIFORM,
      .keeps_focus = frames > 0 && frame.sample > 0,
  };
  // The first frame has neither, so a history that always restarts does not tremble.
  const auto centered = [&](uint32_t base) {
    const float value = Halton(frames, base);
    return value > 0.5f ? value - 1 : value;
  };
  if (settings.jitter()) spec.jitter = {centered(2), centered(3)};
  if (settings.rotate()) spec.rotation = centered(5) * 2 * kMostRotation;
  return spec;
}

std::unique_ptr<Pass> MakeHardShadowPass(float voxel_offset_metres, bool has_moving_instances) {
  return std::make_unique<HardShadowPass>(voxel_offset_metres, has_moving_instances);
}

}  // namespace afar
