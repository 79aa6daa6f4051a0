#include "renderer/lighting/lighting_passes.h"

#include "afar/v1/view.pb.h"
#include "renderer/lighting/lighting_kernels.h"

namespace afar {
namespace {

constexpr BufferName<ColorBlock> kGlassRadiance = {"glass radiance"};

absl::StatusOr<ValueBlock<float>*> CoverageIfWanted(const Frame& frame) {
  if (!frame.view.settings().background().transparent()) return nullptr;
  return frame.buffers.Get(kCoverage);
}

absl::StatusOr<Shader> MakeShader(const Frame& frame, AmbientSource ambient, MirrorSource mirrors) {
  Shader shader = {.daylight = frame.daylight};
  AFAR_ASSIGN_OR_RETURN(shader.seen, FindSurfaces(frame));
  if (mirrors == MirrorSource::kTraced) {
    AFAR_ASSIGN_OR_RETURN(shader.mirrored, frame.buffers.Get(kMirrored));
  } else if (mirrors == MirrorSource::kBaked) {
    AFAR_ASSIGN_OR_RETURN(shader.view_light, frame.buffers.Get(kViewLight));
  }
  if (ambient != AmbientSource::kOpenSky) {
    AFAR_ASSIGN_OR_RETURN(shader.baked_ambient, frame.buffers.Get(kBakedAmbient));
  }
  if (ambient == AmbientSource::kBakedWithBeams) return shader;
  AFAR_ASSIGN_OR_RETURN(shader.sun_visibility, frame.buffers.Get(kSunVisibility));
  if (!frame.mesh.lamps.empty()) {
    AFAR_ASSIGN_OR_RETURN(shader.lamp_radiance, frame.buffers.Get(kLampRadiance));
  }
  return shader;
}

class LightingPass final : public Pass {
 public:
  LightingPass(AmbientSource ambient, MirrorSource mirrors)
      : ambient_(ambient), mirrors_(mirrors) {}

  const char* Stage() const override { return "lighting"; }

  absl::Status Run(const Frame& frame) override {
    LightingKernel kernel = {};
    AFAR_ASSIGN_OR_RETURN(kernel.shader, MakeShader(frame, ambient_, mirrors_));
    AFAR_ASSIGN_OR_RETURN(kernel.radiance, frame.buffers.Get(kRadiance));
    AFAR_ASSIGN_OR_RETURN(kernel.coverage, CoverageIfWanted(frame));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

 private:
  const AmbientSource ambient_;
  const MirrorSource mirrors_;
};

class GlassLayerPass final : public Pass {
 public:
  const char* Stage() const override { return "visibility"; }

  absl::Status Run(const Frame& frame) override {
    frame.buffers.Swap(kVisibility, kGlassVisibility);
    return absl::OkStatus();
  }
};

class GlassLightingPass final : public Pass {
 public:
  GlassLightingPass(AmbientSource ambient, MirrorSource mirrors)
      : ambient_(ambient), mirrors_(mirrors) {}

  const char* Stage() const override { return "lighting"; }

  absl::Status Run(const Frame& frame) override {
    AFAR_ASSIGN_OR_RETURN(ColorBlock * radiance, frame.buffers.Get(kRadiance));
    GlassKernel glass = {.sample = frame.sample, .opaque_radiance = radiance};
    AFAR_ASSIGN_OR_RETURN(glass.shader, MakeShader(frame, ambient_, mirrors_));
    AFAR_ASSIGN_OR_RETURN(glass.opaque_visibility, frame.buffers.Get(kGlassVisibility));
    AFAR_ASSIGN_OR_RETURN(glass.glass_radiance, frame.buffers.Get(kGlassRadiance));
    AFAR_ASSIGN_OR_RETURN(glass.coverage, CoverageIfWanted(frame));
    AFAR_RETURN_IF_ERROR(Launch(frame.device, glass, frame.grid.ItemCount()));
    const OverlayKernel overlay = {glass.shader.seen.visibility, glass.glass_radiance, radiance};
    // Later passes find the layers under their own names.
    frame.buffers.Swap(kVisibility, kGlassVisibility);
    return Launch(frame.device, overlay, frame.grid.ItemCount());
  }

 private:
  const AmbientSource ambient_;
  const MirrorSource mirrors_;
};

}  // namespace

absl::StatusOr<SeenSurfaces> FindSurfaces(const Frame& frame) {
  SeenSurfaces seen = {.camera = frame.camera, .grid = frame.grid};
  AFAR_ASSIGN_OR_RETURN(seen.visibility, frame.buffers.Get(kVisibility));
  AFAR_ASSIGN_OR_RETURN(seen.surfaces, frame.buffers.Get(kSurface));
  if (frame.has_extras) {
    AFAR_ASSIGN_OR_RETURN(seen.extras, frame.buffers.Get(kSurfaceExtras));
  }
  return seen;
}

std::unique_ptr<Pass> MakeLightingPass(AmbientSource ambient, MirrorSource mirrors) {
  return std::make_unique<LightingPass>(ambient, mirrors);
}

std::unique_ptr<Pass> MakeGlassLayerPass() { return std::make_unique<GlassLayerPass>(); }

std::unique_ptr<Pass> MakeGlassLightingPass(AmbientSource ambient, MirrorSource mirrors) {
  return std::make_unique<GlassLightingPass>(ambient, mirrors);
}

}  // namespace afar
