#include "renderer/shadow/moving_pass.h"

#include <algorithm>
#include <optional>

#include "afar/v1/view.pb.h"
#include "renderer/base/parallel.h"
#include "renderer/frame/sun_shadows.h"
#include "renderer/shadow/casters.h"
#include "renderer/shadow/lamp_maps.h"
#include "renderer/shadow/moving_kernel.h"

namespace afar {
namespace {

constexpr uint32_t kResolution = 2048;
constexpr size_t kRowsPerTask = 64;

// Draws one row of a triangle, between the columns where its edges cross it.
void DrawRow(const MeshView& scene, const Caster& caster, int32_t y, float* depths) {
  int64_t first = std::max(caster.min_x, 0);
  int64_t last = std::min<int64_t>(caster.max_x, kResolution - 1);
  for (const TexelFunction<int64_t>& edge : caster.edges) {
    const int64_t at_zero = edge.At(0, y);
    if (at_zero >= 0) {
      if (edge.per_x < 0) last = std::min(last, at_zero / -edge.per_x);
    } else if (edge.per_x > 0) {
      first = std::max(first, (edge.per_x - 1 - at_zero) / edge.per_x);
    } else {
      return;
    }
  }
  for (int64_t x = first; x <= last; ++x) {
    const float depth =
        Clamp(static_cast<float>(caster.depth.At(x, y)), caster.nearest, caster.farthest);
    if (caster.has_holes &&
        !caster.weights.IsOpaque(scene, scene.instances[caster.instance], caster.triangle,
                                 ToFloat(x - caster.min_x), ToFloat(y - caster.min_y))) {
      continue;
    }
    depths[x] = Min(depth, depths[x]);
  }
}

MapFrame DrawMap(const MeshView& scene, const Vec3& to_sun, Span<float> depths) {
  const CasterScene moving(scene, /*moving=*/true);
  const MapFrame frame = moving.Fit(to_sun, kResolution, 0);
  const std::vector<Caster> casters =
      moving.Project(frame, moving.Runs(frame), {0, 0, kResolution});
  ParallelFor(kResolution, kRowsPerTask, [&](size_t begin, size_t end) {
    std::fill(depths.data + begin * kResolution, depths.data + end * kResolution, kInfinity);
    for (const Caster& caster : casters) {
      const int32_t last = std::min(caster.max_y, static_cast<int32_t>(end) - 1);
      for (int32_t y = std::max(caster.min_y, static_cast<int32_t>(begin)); y <= last; ++y) {
        DrawRow(scene, caster, y, depths.data + size_t{kResolution} * y);
      }
    }
  });
  return frame;
}

// Within one pose, it changes with the level of detail.
uint32_t CastingMesh(const Instance& instance) {
  const bool casts = instance.Has(Instance::kMoving) && !instance.Has(Instance::kHidden);
  return casts ? instance.mesh : UINT32_MAX;
}

class MovingShadowPass final : public Pass {
 public:
  explicit MovingShadowPass(float receiver_offset) : receiver_offset_(receiver_offset) {}

  const char* Stage() const override { return "shadow"; }

  absl::Status Run(const Frame& frame) override {
    if (!ShowsSunShadows(frame)) return absl::OkStatus();
    if (pose_number_ != frame.pose_number || map_frame_.to_sun != frame.daylight.sun_direction ||
        !std::ranges::equal(meshes_, frame.host_mesh.instances, {}, {}, CastingMesh)) {
      AFAR_RETURN_IF_ERROR(Redraw(frame));
    }
    MovingShadowKernel kernel = {.frame = map_frame_,
                                 .depths = depths_.data(),
                                 .receiver = ReceiverOf(frame, receiver_offset_),
                                 .camera = frame.camera,
                                 .grid = frame.grid};
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.surfaces, frame.buffers.Get(kSurface));
    AFAR_ASSIGN_OR_RETURN(kernel.sun_visibility, frame.buffers.Get(kSunVisibility));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

 private:
  absl::Status Redraw(const Frame& frame) {
    pose_number_.reset();
    if (depths_.size() == 0) {
      AFAR_ASSIGN_OR_RETURN(depths_,
                            DeviceArray<float>::Allocate(frame.device, kResolution * kResolution));
    }
    map_frame_ = DrawMap(frame.host_mesh, frame.daylight.sun_direction,
                         writer_.Begin(frame.device, depths_.span()));
    AFAR_RETURN_IF_ERROR(writer_.End(frame.device, depths_.span()));
    pose_number_ = frame.pose_number;
    meshes_.resize(frame.host_mesh.instances.size);
    std::ranges::transform(frame.host_mesh.instances, meshes_.begin(), CastingMesh);
    return absl::OkStatus();
  }

  const float receiver_offset_;
  std::optional<uint64_t> pose_number_;  // Of the map.
  std::vector<uint32_t> meshes_;         // Likewise, for each instance.
  MapFrame map_frame_ = {};
  DeviceArray<float> depths_;
  HostWriter<float> writer_;
};

}  // namespace

std::unique_ptr<Pass> MakeMovingShadowPass(float receiver_offset_metres) {
  return std::make_unique<MovingShadowPass>(receiver_offset_metres);
}

}  // namespace afar
