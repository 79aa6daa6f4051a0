#pragma once

#include <optional>
#include <vector>

#include "renderer/light_map/bounds_kernel.h"
#include "renderer/light_map/light_map.h"

namespace afar {

// The part of a light's view that a map covers.
struct LightFocus {
  LightSpace space;  // With no `origin_depth` yet.
  Vec2 min;          // Places, divided by their spread.
  Vec2 max;
  bool has_square_texels;
};

// Finds the focus of one viewer's maps.
class FocusFinder {
 public:
  static constexpr uint32_t kMostRuns = 256;
  static constexpr uint64_t kBytes = uint64_t{2} * kMostRuns * sizeof(ReceiverBoundsBlock);

  // Nothing if there are no receivers.
  absl::StatusOr<std::optional<LightFocus>> Find(const Frame& frame, const LightMapSpec& spec);

 private:
  absl::StatusOr<std::optional<LightFocus>> OnVisible(const Frame& frame, const LightMapSpec& spec);
  // As in ReceiverBoundsBlock.
  absl::StatusOr<Box> Measure(const Frame& frame, const LightSpace& space);

  std::optional<LightFocus> last_;  // On what was visible, with no margin.
  DeviceArray<ReceiverBoundsBlock> runs_;
  std::vector<ReceiverBoundsBlock> host_runs_;
};

}  // namespace afar
