#include "renderer/egl/raster_visibility_pass.h"

#include <optional>

#include "renderer/egl/clip_space.h"
#include "renderer/egl/draw_list.h"
#include "renderer/egl/id_image.h"
#include "renderer/egl/raster_programs.h"
#include "renderer/egl/resolve_kernel.h"

namespace afar {
namespace {

absl::Status Resolve(const Frame& frame, IdImage& image, BufferName<VisibilityBlock> buffer) {
  AFAR_ASSIGN_OR_RETURN(VisibilityBlock * blocks, frame.buffers.Get(buffer));
  return image.Use(frame.device, [&](const uint32_t* ids) {
    return Launch(frame.device, ResolveIdsKernel{frame.mesh, frame.camera, frame.grid, ids, blocks},
                  frame.grid.ItemCount());
  });
}

class RasterVisibilityPass final : public Pass {
 public:
  explicit RasterVisibilityPass(const RasterScene& scene)
      : scene_(scene), nearest_(scene.egl()), glass_(scene.egl()) {}

  const char* Stage() const override { return "visibility"; }

  absl::Status Run(const Frame& frame) override {
    if (absl::Status drawn = scene_.egl().Run([&] { return Draw(frame); }); !drawn.ok()) {
      listed_.reset();  // It may be the upload that failed.
      return drawn;
    }
    if (frame.has_glass_layer) AFAR_RETURN_IF_ERROR(Resolve(frame, glass_, kGlassVisibility));
    return Resolve(frame, nearest_, kVisibility);
  }

 private:
  absl::Status Draw(const Frame& frame) {
    const uint32_t width = frame.grid.BlockColumns() * kBlockSide;
    const uint32_t height = frame.grid.BlockRows() * kBlockSide;
    AFAR_RETURN_IF_ERROR(nearest_.Resize(width, height));
    if (frame.has_glass_layer) AFAR_RETURN_IF_ERROR(glass_.Resize(width, height));

    const ClipSpace clip = ClipSpace::Create(frame.camera, frame.grid, frame.host_mesh.bounds);
    const std::pair wanted(frame.pose_number, frame.has_levels);
    if (frame.has_levels) {
      list_.GatherLevels(scene_.egl(), frame.host_mesh, frame.dissolves, clip, listed_ != wanted);
    } else if (listed_ != wanted) {
      list_.Gather(scene_.egl(), frame.host_mesh, /*moving=*/true);
    }
    listed_ = wanted;
    if (!frame.dissolves.empty()) AFAR_RETURN_IF_ERROR(scene_.PrepareToDissolve());
    scene_.SetCamera(clip, {frame.grid.left, frame.grid.top, frame.sample});
    nearest_.Bind();
    nearest_.ClearIds();
    nearest_.ClearDepth(clip.nearer_is_greater ? 0 : 1);
    scene_.Draw(frame.has_glass_layer ? RasterLayer::kOpaque : RasterLayer::kEverything, clip,
                list_, !frame.has_levels);
    if (frame.has_glass_layer) DrawSeeThrough(clip, !frame.has_levels);
    nearest_.Fetch();
    return absl::OkStatus();
  }

  void DrawSeeThrough(const ClipSpace& clip, bool with_still) {
    // The nearest such surface in front of the opaque ones.
    glass_.Bind();
    glass_.ClearIds();
    glass_.CopyDepthFrom(nearest_);
    scene_.Draw(RasterLayer::kSeeThrough, clip, list_, with_still);

    // Blended surfaces behind it join the opaque ones, or not, by chance.
    nearest_.Bind();
    glBindTextureUnit(raster::kLayerIdsUnit, glass_.ids_texture());
    glBindTextureUnit(raster::kLayerDepthUnit, glass_.depth_texture());
    scene_.Draw(RasterLayer::kBlendedByChance, clip, list_, with_still);
    // The next frame draws into them, which is undefined while a shader could read them.
    glBindTextureUnit(raster::kLayerIdsUnit, 0);
    glBindTextureUnit(raster::kLayerDepthUnit, 0);
    glass_.Fetch();
  }

  const RasterScene& scene_;
  IdImage nearest_;
  IdImage glass_;
  DrawList list_;  // The moving instances; or all of them, in a frame with levels of detail.
  std::optional<std::pair<uint64_t, bool>> listed_;  // Its pose, and whether it has levels.
};

}  // namespace

std::unique_ptr<Pass> MakeRasterVisibilityPass(const RasterScene& scene) {
  return std::make_unique<RasterVisibilityPass>(scene);
}

}  // namespace afar
