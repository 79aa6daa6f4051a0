#pragma once

#include <vector>

#include "renderer/baked/blocks/texture_slot.h"
#include "renderer/baked/blocks/tile_cache.h"
#include "renderer/device/device_array.h"

namespace afar {

// One viewer's textures of some fields, at one point of the parameter space. Only the tiles that a
// kernel has marked are decoded and blended, and the next ones along the motion are prefetched.
class FieldTextures {
 public:
  // The textures have `levels` mip levels. The other three must outlive it.
  FieldTextures(TileCache& cache, const ParameterSpace& space, Device& device, uint32_t levels)
      : cache_(cache), space_(space), device_(device), levels_(levels) {}

  // Each field must hold the samples around `values`.
  absl::Status Show(const std::vector<uint32_t>& fields, const ParameterValues& values,
                    bool interpolate);

  const TextureSlot& slot(size_t field_shown) const { return shown_[field_shown].slot; }
  // On the device. A tile that was not fetched holds an earlier sample, or black.
  const uint32_t* texels() const { return texels_.data(); }

  // On the device, and all 0, for TextureSlot::Mark(). Null if every tile is up to date.
  absl::StatusOr<uint32_t*> ClearMarks();
  absl::Status FetchMarked();
  absl::Status FetchAll();

 private:
  struct Shown {
    uint32_t field;
    TextureSlot slot;
    std::vector<WeightedSample> corners;  // By their places in the field.
    std::vector<WeightedSample> ahead;
    std::vector<bool> is_current;  // For each tile.
  };

  absl::Status LayOut(const std::vector<uint32_t>& fields);
  std::vector<WeightedSample> PlacesIn(uint32_t field,
                                       const std::vector<WeightedSample>& samples) const;
  // Where the motion from the last values leads next; nothing if there was none.
  std::vector<WeightedSample> SamplesAhead(const ParameterValues& values, bool interpolate) const;
  absl::Status Fetch();  // What `host_marks_` names.
  absl::Status BlendTile(const Shown& shown, uint32_t tile, uint32_t* texels) const;

  TileCache& cache_;
  const ParameterSpace& space_;
  Device& device_;
  const uint32_t levels_;
  std::optional<ParameterValues> values_;
  bool interpolates_ = false;
  std::vector<Shown> shown_;
  DeviceArray<uint32_t> texels_;
  HostWriter<uint32_t> writer_;
  DeviceArray<uint32_t> marks_;
  std::vector<uint32_t> host_marks_;
};

}  // namespace afar
