#pragma once

#include <optional>

#include "renderer/frame/method.h"
#include "renderer/raster/rasterizer.h"
#include "renderer/ssdo/blocker_search.h"
#include "renderer/ssdo/side_cameras.h"
#include "renderer/ssdo/ssdo_options.h"

namespace afar {

// Makes `array` hold `count` elements, which are not initialised, unless it does already.
template <class T>
absl::Status KeepSized(Device& device, size_t count, DeviceArray<T>& array) {
  if (array.size() == count) return absl::OkStatus();
  array = {};
  AFAR_ASSIGN_OR_RETURN(array, DeviceArray<T>::Allocate(device, count));
  return absl::OkStatus();
}

// One viewer's pool of points: the frame's own, its peeled layers, and those of other cameras.
class DepthViews {
 public:
  static void AddNeeds(const v1::View& view, const SsdoOptions& options, MethodNeeds& needs);

  // `scene` must outlive it.
  DepthViews(const SsdoScene& scene, SidePasses side) : scene_(scene), side_(std::move(side)) {}

  // For the main layer. Senders have all their light but the sky's.
  absl::Status Draw(const Frame& frame, const SsdoOptions& options);

  // Holds until the next Draw().
  const BlockerSearch& search() const { return search_; }

  // Puts the points that the frame's layer shades in the pool. It follows Draw().
  absl::StatusOr<PointGrid> ShadedPoints(const Frame& frame, const SsdoOptions& options);

 private:
  // Where the views and the shaded points lie in the pool.
  struct Layout {
    DepthView views[BlockerSearch::kMaxViews];
    uint32_t view_count = 0;
    uint32_t point_count = 0;
    PointGrid shaded;
  };

  Layout LayOut(const Frame& frame, const SsdoOptions& options) const;
  absl::Status SizePool(const Frame& frame, const SsdoOptions& options, uint32_t point_count);
  absl::Status DrawAside(const Frame& frame, const DepthView& view, FrameBuffers& buffers);
  absl::Status Peel(const Frame& side);
  absl::Status Collect(const Frame& frame, const PointGrid& grid, bool sends) const;

  const SsdoScene& scene_;
  const SidePasses side_;
  Rasterizer rasterizer_;
  // For the peeled layers, the overview and the cameras, which differ in size.
  static constexpr size_t kSideKinds = 3;
  std::optional<FrameBuffers> side_buffers_[kSideKinds];
  DeviceArray<float> depths_;
  DeviceArray<uint32_t> words_;
  BlockerSearch search_ = {};
  PointGrid shaded_ = {};
};

// At least as many as pad the grids of points over a picture of this size, or over any of its
// tiles.
uint64_t PaddingPoints(const v1::View& view, uint32_t spacing);

}  // namespace afar
