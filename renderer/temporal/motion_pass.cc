#include "renderer/temporal/motion_pass.h"

#include "renderer/temporal/motion_kernel.h"

namespace afar {
namespace {

// Neighbouring pixels of a curved surface, in pixels; a voxel's steps take more.
constexpr float kSurfaceTolerance = 1.5f;
constexpr float kVoxelTolerance = 3;

bool IsInPlace(const History& history) { return !history.camera_moved && !history.scene_moved; }

class MotionPass final : public Pass {
 public:
  explicit MotionPass(bool of_voxels) : of_voxels_(of_voxels) {}

  const char* Stage() const override { return "temporal"; }

  absl::Status Run(const Frame& frame) override {
    const History& history = frame.history;
    if (!frame.wants_motion || history.frames == 0) return absl::OkStatus();
    MotionKernel kernel = {.grid = frame.grid,
                           .camera = frame.camera,
                           .last_camera = history.camera,
                           .last_jitter = history.sample_point - frame.sample_point,
                           .is_in_place = IsInPlace(history),
                           .follows_triangles = history.scene_moved && !of_voxels_,
                           .scene = frame.mesh,
                           .last_scene = history.mesh,
                           .tolerance_pixels = (of_voxels_ ? kVoxelTolerance : kSurfaceTolerance) +
                                               frame.surface_error_pixels};
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.surfaces, frame.buffers.Get(kSurface));
    AFAR_ASSIGN_OR_RETURN(kernel.last_visibility, frame.buffers.Get(kPreviousVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.motion, frame.buffers.Get(kMotion));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

 private:
  const bool of_voxels_;
};

}  // namespace

std::unique_ptr<Pass> MakeMotionPass(bool of_voxels) {
  return std::make_unique<MotionPass>(of_voxels);
}

absl::StatusOr<Reprojection> FindReprojection(const Frame& frame, uint32_t frames) {
  Reprojection reprojection = {.grid = frame.grid, .is_in_place = IsInPlace(frame.history)};
  if (frames > 0 && frame.history.frames > 0) {
    AFAR_ASSIGN_OR_RETURN(reprojection.motion, frame.buffers.Get(kMotion));
  }
  return reprojection;
}

}  // namespace afar
