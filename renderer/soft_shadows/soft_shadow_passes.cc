#include "renderer/soft_shadows/soft_shadow_passes.h"

#include <optional>

#include "afar/v1/view.pb.h"
#include "renderer/base/random.h"
#include "renderer/light_map/halton.h"
#include "renderer/light_map/light_map.h"
#include "renderer/soft_shadows/shadow_filter_kernel.h"
#include "renderer/soft_shadows/shadow_show_kernel.h"
#include "renderer/soft_shadows/soft_shadow_plan.h"
#include "renderer/soft_shadows/sun_disc.h"
#include "renderer/soft_shadows/sun_sample_kernel.h"
#include "renderer/temporal/motion_pass.h"

namespace afar {
namespace {

// After this many frames at rest, a pixel with no history takes its plain sample. The mean of the
// frames makes that true, where PCSS would stay a guess.
constexpr uint32_t kSeedingFrames = 4;
// Keeps a wall from shadowing the floor's last half texel.
constexpr float kCreaseSlope = 2;

const v1::SoftShadowSettings& SettingsOf(const Frame& frame) {
  return frame.view.settings().soft_shadows();
}

SunDisc SunOf(const Frame& frame) {
  return {frame.daylight.sun_direction, std::sin(Radians(SettingsOf(frame).radius_degrees()))};
}

// Null unless the view shows them.
absl::StatusOr<ValueBlock<float>*> ReadsOf(const Frame& frame) {
  if (SettingsOf(frame).show() != v1::SOFT_SHADOW_SHOW_READS) return nullptr;
  return frame.buffers.Get(kShadowReads);
}

class SoftShadowPass final : public Pass {
 public:
  explicit SoftShadowPass(float voxel_offset) : voxel_offset_(voxel_offset) {}

  const char* Stage() const override { return "shadow"; }

  absl::Status Prepare(Frame& frame) override {
    plan_ = SoftShadowPlan::Of(SettingsOf(frame), frame.quality);
    frame.wants_motion |= plan_.is_temporal;
    has_map_ = false;
    return absl::OkStatus();
  }

  absl::Status Run(const Frame& frame) override {
    AFAR_ASSIGN_OR_RETURN(SunSampleKernel kernel, KernelFor(frame));
    if (frame.layer == Layer::kMain) return RunForMainLayer(frame, kernel);
    if (kernel.casts_shadows && !has_map_) AFAR_RETURN_IF_ERROR(DrawMap(frame, kernel, 0));
    // The last of one frame's maps is always the same one.
    if (!plan_.is_temporal) kernel.seed_count = 1;
    return Sample(frame, kernel);
  }

 private:
  absl::StatusOr<SunSampleKernel> KernelFor(const Frame& frame) {
    const v1::SoftShadowSettings& settings = SettingsOf(frame);
    const bool of_voxels = frame.view.mode() == v1::MODE_VOXEL;
    if (pose_number_ != frame.pose_number) {
      movables_ = MovableCasters::Of(frame.host_mesh, frame.mesh);
      pose_number_ = frame.pose_number;
    }
    if (movables_.instances != nullptr) movables_.instances = frame.mesh.instances.data;
    const float tangent = SunOf(frame).Tangent();
    const uint32_t seed_count = plan_.is_temporal ? settings.seed_samples() : plan_.is_pcss ? 1 : 0;
    SunSampleKernel kernel = {
        .pcss = {.movables = movables_,
                 .crease_slope = Min(kCreaseSlope, 0.25f / Max(tangent, 1e-3f)),
                 .tap_count = settings.pcss_taps()},
        .to_sun = frame.daylight.sun_direction,
        .sun_tangent = tangent,
        .slack = {of_voxels ? voxel_offset_ : 0, frame.surface_error_pixels},
        .casts_shadows = MaxComponent(frame.daylight.sun_irradiance) > 0,
        .names_instances = !of_voxels,
        .is_first_map = true,
        .is_pcss_alone = plan_.is_pcss,
        .seeds_new_pixels = !plan_.is_temporal || frame.sample < kSeedingFrames,
        .seed_count = ToFloat(seed_count),
        .camera = frame.camera,
        .grid = frame.grid};
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.surfaces, frame.buffers.Get(kSurface));
    AFAR_ASSIGN_OR_RETURN(kernel.sun_visibility, frame.buffers.Get(kSunVisibility));
    return kernel;
  }

  absl::Status RunForMainLayer(const Frame& frame, SunSampleKernel& kernel) {
    uint32_t age = 0;
    if (plan_.is_temporal) {
      age = frame.history.lit_frames;
      frame.buffers.Swap(kShadowBuffer, kPreviousShadowBuffer);
      AFAR_ASSIGN_OR_RETURN(kernel.reprojection, FindReprojection(frame, age));
      AFAR_ASSIGN_OR_RETURN(kernel.previous, frame.buffers.Get(kPreviousShadowBuffer));
    }
    AFAR_ASSIGN_OR_RETURN(kernel.samples, frame.buffers.Get(kShadowBuffer));
    AFAR_ASSIGN_OR_RETURN(kernel.reads, ReadsOf(frame));
    for (uint32_t i = 0; i < plan_.maps; ++i) {
      // Other layers read only the last map, and every n-th Halton point would not fill the disc.
      const uint32_t index = age * plan_.maps + (i + Hash(age) % plan_.maps) % plan_.maps;
      if (kernel.casts_shadows) AFAR_RETURN_IF_ERROR(DrawMap(frame, kernel, index));
      kernel.is_first_map = i == 0;
      AFAR_RETURN_IF_ERROR(Sample(frame, kernel));
    }
    if (!plan_.is_temporal || !SettingsOf(frame).filter()) return absl::OkStatus();
    return Filter(frame, kernel);
  }

  // From this Halton point of the sun.
  absl::Status DrawMap(const Frame& frame, const SunSampleKernel& kernel, uint32_t index) {
    LightMapSpec spec = {.to_light = SunOf(frame).Towards(HaltonDiscPoint(index)),
                         .side = plan_.side,
                         .margin_metres = kernel.slack.lift,
                         .jitter = {Halton(index, 5) - 0.5f, Halton(index, 7) - 0.5f},
                         .warp = true};
    if (kernel.seed_count > 0 && kernel.seeds_new_pixels) {
      spec.wished_margin_metres =
          kernel.sun_tangent * Dot(frame.host_mesh.bounds.Extent(), Abs(kernel.to_sun));
    }
    AFAR_ASSIGN_OR_RETURN(map_, light_map_.Draw(frame, spec));
    has_map_ = true;
    return absl::OkStatus();
  }

  absl::Status Sample(const Frame& frame, SunSampleKernel& kernel) const {
    if (kernel.casts_shadows) {
      Pcss& pcss = kernel.pcss;
      pcss.map = map_;
      const SunDisc sun = SunOf(frame);
      for (uint32_t i = 0; i < pcss.tap_count; ++i) {
        const Vec3 direction = sun.Towards(SpiralDiscPoint(i, pcss.tap_count));
        pcss.to_disc[i] = direction / Dot(direction, map_.space.to_light);
      }
      if (kernel.reprojection.motion == nullptr) pcss.map.instance_motion = nullptr;
    }
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

  absl::Status Filter(const Frame& frame, const SunSampleKernel& sampled) const {
    ShadowFilterKernel kernel = {.to_sun = sampled.to_sun,
                                 .sun_tangent = sampled.sun_tangent,
                                 .max_error = SettingsOf(frame).filter_error(),
                                 .samples_at_rest = ToFloat(frame.sample * plan_.maps),
                                 .camera = frame.camera,
                                 .grid = frame.grid,
                                 .visibility = sampled.visibility,
                                 .surfaces = sampled.surfaces,
                                 .samples = sampled.samples,
                                 .sun_visibility = sampled.sun_visibility,
                                 .reads = sampled.reads};
    for (uint32_t i = 0; i < ShadowFilterKernel::kTaps; ++i) {
      kernel.taps[i] = SpiralDiscPoint(i, ShadowFilterKernel::kTaps);
    }
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

  const float voxel_offset_;
  SoftShadowPlan plan_ = {};
  LightMap light_map_;
  LightMapView map_ = {};
  bool has_map_ = false;                 // Of this frame.
  std::optional<uint64_t> pose_number_;  // Of `movables_`.
  MovableCasters movables_;
};

class SoftShadowShowPass final : public Pass {
 public:
  const char* Stage() const override { return "shadow"; }

  absl::Status Run(const Frame& frame) override {
    if (SettingsOf(frame).show() == v1::SOFT_SHADOW_SHOW_UNSPECIFIED) return absl::OkStatus();
    ShadowShowKernel kernel = {};
    AFAR_ASSIGN_OR_RETURN(kernel.samples, frame.buffers.Get(kShadowBuffer));
    AFAR_ASSIGN_OR_RETURN(kernel.reads, ReadsOf(frame));
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.radiance, frame.buffers.Get(kRadiance));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }
};

}  // namespace

std::unique_ptr<Pass> MakeSoftShadowPass(float voxel_offset_metres) {
  return std::make_unique<SoftShadowPass>(voxel_offset_metres);
}

std::unique_ptr<Pass> MakeSoftShadowShowPass() { return std::make_unique<SoftShadowShowPass>(); }

}  // namespace afar
