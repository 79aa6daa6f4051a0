#include "renderer/lighting/lamp_pass.h"

#include "afar/v1/view.pb.h"
#include "renderer/lighting/lamp_kernels.h"
#include "renderer/lighting/lighting_passes.h"
#include "renderer/lighting/shadow_rays.h"
#include "renderer/scene/mesh_sections.h"
#include "renderer/shadow/filter_levels.h"
#include "renderer/shadow/lamp_maps.h"

namespace afar {
namespace {

constexpr BufferName<BlockedLights> kBlockedLights = {"blocked lights"};
constexpr BufferName<ValueBlock<float>> kLampShares = {"lamp shares"};

class LampPass final : public Pass {
 public:
  LampPass(const StoredMesh& mesh, const LampMaps* maps, float receiver_offset,
           std::unique_ptr<ShadowRays> rays)
      : mesh_(mesh), maps_(maps), receiver_offset_(receiver_offset), rays_(std::move(rays)) {}

  const char* Stage() const override { return "lamps"; }
  bool Traces() const override {
    const bool all_mapped = maps_ != nullptr && maps_->lamp_count() == mesh_.on_host().lamps.size;
    return rays_->NeedsMesh() && (mesh_.has_moving_instances() || !all_mapped);
  }

  absl::Status Run(const Frame& frame) override {
    const v1::Settings& settings = frame.view.settings();
    const float scale = settings.lights().lamp_scale();
    const bool casts_shadows = settings.shadow().enabled() && scale > 0;
    const std::optional<FilterLevels> filter =
        casts_shadows && maps_ != nullptr ? FilterLevelsOf(frame) : std::nullopt;
    // A filter gives a share where one texel gives a bit, so then lamps go one at a time.
    const size_t batch = filter ? 1 : LampKernel::kMaxLamps;
    for (size_t first = 0; first < frame.mesh.lamps.size; first += batch) {
      const size_t count = std::min(batch, frame.mesh.lamps.size - first);
      LampKernel kernel = {
          .lamps = {frame.mesh.lamps.data + first, count}, .scale = scale, .adds = first > 0};
      AFAR_ASSIGN_OR_RETURN(kernel.seen, FindSurfaces(frame));
      AFAR_ASSIGN_OR_RETURN(kernel.radiance, frame.buffers.Get(kLampRadiance));
      if (casts_shadows) AFAR_RETURN_IF_ERROR(FindShadows(frame, first, filter, kernel));
      AFAR_RETURN_IF_ERROR(Launch(frame.device, kernel, frame.grid.ItemCount()));
    }
    return absl::OkStatus();
  }

 private:
  bool IsMapped(uint32_t lamp) const { return maps_ != nullptr && maps_->Has(lamp); }

  // Of the kernel's lamps, which start at the scene's `first`.
  absl::Status FindShadows(const Frame& frame, uint32_t first,
                           const std::optional<FilterLevels>& filter, LampKernel& kernel) {
    AFAR_ASSIGN_OR_RETURN(BlockedLights * blocked, frame.buffers.Get(kBlockedLights));
    targets_.clear();
    for (uint32_t i = 0; i < kernel.lamps.size; ++i) {
      const bool mapped = IsMapped(first + i);
      if (mapped && !mesh_.has_moving_instances()) continue;
      targets_.push_back({frame.host_mesh.lamps[first + i], mapped, 1U << i});
    }
    if (!targets_.empty()) {
      AFAR_RETURN_IF_ERROR(rays_->Trace(frame, targets_, blocked));
      kernel.blocked = blocked;
    }
    for (uint32_t i = 0; i < kernel.lamps.size; ++i) {
      if (!IsMapped(first + i)) continue;
      if (filter) {
        AFAR_ASSIGN_OR_RETURN(ValueBlock<float> * shares, frame.buffers.Get(kLampShares));
        kernel.shares = shares;
        return maps_->Filter(frame, first + i, receiver_offset_, *filter, shares);
      }
      const bool keeps_other_bits = std::exchange(kernel.blocked, blocked) != nullptr;
      AFAR_RETURN_IF_ERROR(
          maps_->Block(frame, first + i, receiver_offset_, 1U << i, keeps_other_bits, blocked));
    }
    return absl::OkStatus();
  }

  const StoredMesh& mesh_;
  const LampMaps* const maps_;
  const float receiver_offset_;
  const std::unique_ptr<ShadowRays> rays_;
  std::vector<ShadowRays::Target> targets_;
};

}  // namespace

std::unique_ptr<Pass> MakeLampPass(const StoredMesh& mesh, const LampMaps* maps,
                                   float receiver_offset_metres, std::unique_ptr<ShadowRays> rays) {
  return std::make_unique<LampPass>(mesh, maps, receiver_offset_metres, std::move(rays));
}

}  // namespace afar
