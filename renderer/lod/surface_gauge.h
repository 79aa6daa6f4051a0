#pragma once

#include <absl/status/statusor.h>
#include <embree3/rtcore.h>

#include <memory>
#include <span>

#include "renderer/base/vec.h"

namespace afar::lod {

// At least one triangle, with finite corners. It owns nothing.
struct TriangleList {
  std::span<const Vec3> positions;
  std::span<const uint32_t> indices;

  size_t size() const { return indices.size() / 3; }
  const Vec3& Corner(size_t triangle, size_t corner) const {
    return positions[indices[3 * triangle + corner]];
  }
};

// Measures how far surfaces lie from each other. Any thread may use it.
class SurfaceGauge {
 public:
  // Triangles, ready to be measured against. Their arrays must outlive it.
  struct Shape {
    TriangleList triangles;
    std::shared_ptr<RTCSceneTy> scene;
  };

  static absl::StatusOr<SurfaceGauge> Create();

  absl::StatusOr<Shape> Prepare(const TriangleList& triangles) const;

  // The Hausdorff distance, from up to some thousand points of each. Equal input gives equal bits.
  absl::StatusOr<float> Distance(const Shape& fine, const TriangleList& coarse) const;

 private:
  std::shared_ptr<RTCDeviceTy> device_;
};

}  // namespace afar::lod
