#include "renderer/voxel/effects/effect_passes.h"

#include "afar/v1/view.pb.h"
#include "renderer/frame/sun_shadows.h"
#include "renderer/lighting/lighting_passes.h"
#include "renderer/lighting/shadow_rays.h"
#include "renderer/voxel/effects/bounce_kernels.h"
#include "renderer/voxel/effects/mirror_kernel.h"
#include "renderer/voxel/effects/object_kernel.h"
#include "renderer/voxel/effects/shadow_ray_kernel.h"

namespace afar {
namespace {

// A pixel's bounce ray, and the one after it, stop at nodes this wide for their distance. Coarser
// nodes narrow every opening, and save little time.
constexpr float kFirstGrowth = 1.0f / 64;
constexpr float kLaterGrowth = 1.0f / 16;
// The rays of a packet differ by a sixteenth of the square's side, which is the gap between the 256
// directions of a picture at rest. Any less would show each direction's shadow as a band.
constexpr uint32_t kBounceSpread = 4;

SecondaryRays RaysOf(const VoxelDag& dag, const Frame& frame) {
  return {dag.on_device().shape, frame.host_mesh.instances.empty() ? kScanRoughness : 0};
}

Lamp SunAsLamp(const Daylight& daylight, const Vec3& irradiance) {
  return {.kind = Lamp::Kind::kDirectional,
          .direction = -daylight.sun_direction,
          .intensity = irradiance};
}

VoxelPaths PathsOf(const VoxelDag& dag, const Frame& frame) {
  const v1::Settings& settings = frame.view.settings();
  const bool coarsens = settings.voxel().lod_pixels() > 0;
  return {.dag = dag.on_device(),
          .rays = RaysOf(dag, frame),
          .daylight = frame.daylight,
          .sun = SunAsLamp(frame.daylight, frame.daylight.sun_irradiance),
          .lamps = frame.mesh.lamps,
          .lamp_scale = settings.lights().lamp_scale(),
          .casts_shadows = settings.shadow().enabled(),
          .first_growth = coarsens ? kFirstGrowth : 0,
          .later_growth = coarsens ? kLaterGrowth : 0};
}

class SunShadowPass final : public Pass {
 public:
  explicit SunShadowPass(const VoxelDag& dag) : dag_(dag) {}

  const char* Stage() const override { return "shadow"; }

  absl::Status Run(const Frame& frame) override {
    ShadowRayKernel kernel = {.rays = RaysOf(dag_, frame),
                              .lamp = SunAsLamp(frame.daylight, {1, 1, 1}),
                              .casts_shadows = ShowsSunShadows(frame)};
    AFAR_ASSIGN_OR_RETURN(kernel.seen, FindSurfaces(frame));
    AFAR_ASSIGN_OR_RETURN(kernel.sun_visibility, frame.buffers.Get(kSunVisibility));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

 private:
  const VoxelDag& dag_;
};

class VoxelShadowRays final : public ShadowRays {
 public:
  explicit VoxelShadowRays(const VoxelDag& dag) : dag_(dag) {}

  bool NeedsMesh() const override { return false; }

  absl::Status Trace(const Frame& frame, std::span<const Target> targets,
                     BlockedLights* on_device) override {
    ShadowRayKernel kernel = {
        .rays = RaysOf(dag_, frame), .casts_shadows = true, .blocked = on_device};
    AFAR_ASSIGN_OR_RETURN(kernel.seen, FindSurfaces(frame));
    for (const Target& target : targets) {
      kernel.lamp = target.lamp;
      kernel.bit = target.bit;
      AFAR_RETURN_IF_ERROR(Launch(frame.device, kernel, frame.grid.ItemCount()));
      kernel.keeps_other_bits = true;
    }
    return absl::OkStatus();
  }

 private:
  const VoxelDag& dag_;
};

class MirrorPass final : public Pass {
 public:
  explicit MirrorPass(const VoxelDag& dag) : dag_(dag) {}

  const char* Stage() const override { return "reflections"; }

  absl::Status Run(const Frame& frame) override {
    const v1::VoxelSettings& settings = frame.view.settings().voxel();
    const float pixel_angle = frame.camera.orthographic ? 0 : frame.camera.PixelWidthAt(1.0f);
    // What a mirror shows is lit as it is when seen directly.
    MirrorKernel kernel = {.paths = PathsOf(dag_, frame),
                           .growth = settings.lod_pixels() * pixel_angle,
                           .turns = settings.bounce_rays() > 0 ? 2U : 0U,
                           .sample = frame.sample};
    AFAR_ASSIGN_OR_RETURN(kernel.seen, FindSurfaces(frame));
    AFAR_ASSIGN_OR_RETURN(kernel.mirrored, frame.buffers.Get(kMirrored));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

 private:
  const VoxelDag& dag_;
};

class BouncePass final : public Pass {
 public:
  explicit BouncePass(const VoxelDag& dag) : dag_(dag) {}

  const char* Stage() const override { return "bounce"; }

  absl::Status Run(const Frame& frame) override {
    const uint32_t packets = InterleavedGrid{frame.grid}.PacketCount();
    if (found_.size() != packets) {
      AFAR_ASSIGN_OR_RETURN(found_, DeviceArray<BounceBlock>::Allocate(frame.device, packets));
    }
    BounceKernel gather = {.paths = PathsOf(dag_, frame),
                           .ray_count = frame.view.settings().voxel().bounce_rays(),
                           .sample = frame.sample,
                           .spread = kBounceSpread,
                           .found = found_.data()};
    AFAR_ASSIGN_OR_RETURN(gather.seen, FindSurfaces(frame));
    AFAR_RETURN_IF_ERROR(Launch(frame.device, gather, packets * kBlockPixels));
    BounceFilterKernel filter = {gather.paths.rays, gather.seen, found_.data()};
    AFAR_ASSIGN_OR_RETURN(filter.ambient, frame.buffers.Get(kBakedAmbient));
    return Launch(frame.device, filter, frame.grid.ItemCount());
  }

 private:
  const VoxelDag& dag_;
  DeviceArray<BounceBlock> found_;
};

class ObjectPass final : public Pass {
 public:
  explicit ObjectPass(const VoxelDag& dag) : dag_(dag) {}

  const char* Stage() const override { return "surface"; }

  absl::Status Run(const Frame& frame) override {
    ObjectKernel kernel = {dag_.on_device().attributes};
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

 private:
  const VoxelDag& dag_;
};

}  // namespace

std::unique_ptr<Pass> MakeVoxelObjectPass(const VoxelDag& dag) {
  return std::make_unique<ObjectPass>(dag);
}

std::unique_ptr<Pass> MakeVoxelSunShadowPass(const VoxelDag& dag) {
  return std::make_unique<SunShadowPass>(dag);
}

std::unique_ptr<ShadowRays> MakeVoxelShadowRays(const VoxelDag& dag) {
  return std::make_unique<VoxelShadowRays>(dag);
}

std::unique_ptr<Pass> MakeVoxelMirrorPass(const VoxelDag& dag) {
  return std::make_unique<MirrorPass>(dag);
}

std::unique_ptr<Pass> MakeVoxelBouncePass(const VoxelDag& dag) {
  return std::make_unique<BouncePass>(dag);
}

}  // namespace afar
