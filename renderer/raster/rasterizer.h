#pragma once

#include <memory>

#include "renderer/frame/pass.h"
#include "renderer/raster/projector.h"

namespace afar {

struct RasterOptions {
  // As a light sees the scene: both sides of everything but glass, and nothing dissolves.
  bool casters = false;
  bool both_sides = false;  // If not, it sees through the backs of one-sided materials.
  // For depth peeling: an earlier layer, in the device's memory. Only what lies behind it is
  // drawn, and nothing where it is empty.
  const VisibilityBlock* behind = nullptr;
};

// Draws a frame's triangles, in its pose and at its levels of detail, on the host's cores. Alpha
// masks cut holes, and a blended material is a mask. A pixel's result does not depend on the grid
// or on the number of lanes. One thread uses it at a time.
class Rasterizer {
 public:
  Rasterizer();
  ~Rasterizer();

  // Fills a block of `on_device` for each of `grid`'s. The frame's own camera and grid are unused.
  absl::Status Draw(const Frame& frame, const Projector& projector, const PixelGrid& grid,
                    const RasterOptions& options, VisibilityBlock* on_device);

  // The frame's own kVisibility, and its kGlassVisibility if it has that layer.
  absl::Status DrawView(const Frame& frame);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace afar
