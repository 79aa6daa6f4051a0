#include "renderer/lighting/shadow_rays.h"

#include <vector>

#include "renderer/base/parallel.h"
#include "renderer/trace/ray_scene.h"

namespace afar {
namespace {

constexpr size_t kBlocksPerTask = 64;
// A point that comes from a depth is this near its triangle, for the size of its numbers.
constexpr float kRelativeError = 2e-5f;

template <class Block>
absl::StatusOr<const Block*> OnHost(const Frame& frame, BufferName<Block> name,
                                    std::vector<Block>& copy) {
  AFAR_ASSIGN_OR_RETURN(const Block* blocks, frame.buffers.Get(name));
  if (frame.device.SharesHostMemory()) return blocks;
  copy.resize(frame.grid.BlockCount());
  AFAR_RETURN_IF_ERROR(frame.device.CopyToHost(copy.data(), blocks, copy.size() * sizeof(Block)));
  return copy.data();
}

// Where one block's rays start. A pixel with no surface has a zero normal.
struct Receivers {
  Vec3 points[kBlockPixels] = {};
  Vec3 normals[kBlockPixels] = {};
};

// `error_pixels` is how far the surfaces may lie below those that rays meet.
Receivers FindReceivers(const SeenSurfaces& seen, float error_pixels, uint32_t block) {
  Receivers receivers;
  for (uint32_t lane = 0; lane < kBlockPixels; ++lane) {
    const uint32_t item = block * kBlockPixels + lane;
    const auto depth = seen.Depth<float>(item);
    if (!(depth > 0)) continue;
    const Vec3 point = seen.camera.RayAt<float>(seen.grid, item).At(depth);
    const Vec3 normal = LoadSurface<float>(seen.surfaces, item).geometric_normal;
    const float error = kRelativeError * (MaxComponent(Abs(point)) + depth) +
                        error_pixels * seen.camera.PixelWidthAt(depth);
    receivers.points[lane] = point + normal * error;
    receivers.normals[lane] = normal;
  }
  return receivers;
}

// Sets the target's bit where the lamp cannot light the pixel, which takes no ray if it faces away.
void TraceLamp(const RayScene& rays, const Receivers& receivers, const ShadowRays::Target& target,
               BlockedLights& blocked) {
  alignas(64) int valid[kBlockPixels] = {};
  RTCRay16 packet = {};
  bool any = false;
  for (uint32_t lane = 0; lane < kBlockPixels; ++lane) {
    const LampLight<float> light = target.lamp.At(receivers.points[lane]);
    if (Dot(light.to_lamp, receivers.normals[lane]) > 0 && MaxComponent(light.irradiance) > 0) {
      SetLane(packet, lane, receivers.points[lane], light.to_lamp, light.distance * kShortOfLamp);
      valid[lane] = -1;
      any = true;
    }
  }
  const Among casters = target.has_map ? Among::kMoving : Among::kAll;
  if (any) rays.Occluded16(valid, packet, {.skip_glass = true, .among = casters});
  for (uint32_t lane = 0; lane < kBlockPixels; ++lane) {
    if (valid[lane] == 0 || packet.tfar[lane] < 0) blocked.value[lane] |= target.bit;
  }
}

class MeshShadowRays final : public ShadowRays {
 public:
  bool NeedsMesh() const override { return true; }
  absl::Status Trace(const Frame& frame, std::span<const Target> targets,
                     BlockedLights* on_device) override;

 private:
  std::vector<VisibilityBlock> visibility_copy_;
  std::vector<SurfaceBlock> surface_copy_;
  HostWriter<BlockedLights> writer_;
};

absl::Status MeshShadowRays::Trace(const Frame& frame, std::span<const Target> targets,
                                   BlockedLights* on_device) {
  SeenSurfaces seen = {.camera = frame.camera, .grid = frame.grid};
  AFAR_ASSIGN_OR_RETURN(seen.visibility, OnHost(frame, kVisibility, visibility_copy_));
  AFAR_ASSIGN_OR_RETURN(seen.surfaces, OnHost(frame, kSurface, surface_copy_));
  const Span<BlockedLights> result = {on_device, frame.grid.BlockCount()};
  const Span<BlockedLights> blocked = writer_.Begin(frame.device, result);
  ParallelFor(blocked.size, kBlocksPerTask, [&](size_t begin, size_t end) {
    for (auto block = static_cast<uint32_t>(begin); block < end; ++block) {
      const Receivers receivers = FindReceivers(seen, frame.surface_error_pixels, block);
      blocked[block] = {};
      for (const Target& target : targets)
        TraceLamp(*frame.rays, receivers, target, blocked[block]);
    }
  });
  return writer_.End(frame.device, result);
}

}  // namespace

std::unique_ptr<ShadowRays> MakeMeshShadowRays() { return std::make_unique<MeshShadowRays>(); }

}  // namespace afar
