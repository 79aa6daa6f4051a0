#pragma once

#include "afar/v1/lod.pb.h"
#include "renderer/frame/camera.h"
#include "renderer/lod/level_chains.h"

namespace afar::lod {

// A member's box in world space, in a pose whose instances name their own meshes.
Box WorldBox(const LevelChains& chains, size_t member, const MeshView& scene);

// An object that may change level.
struct Subject {
  Span<const Level> levels;
  Box box;      // In world space.
  float scale;  // Metres for each unit of the levels' lengths.
  float importance;
};

// Chooses levels for one camera. They go by distance and not by depth, so that a camera that only
// turns changes none.
class Selector {
 public:
  Selector(const v1::LodSettings& settings, const Camera& camera);

  // How far a level is past its limit: it may be drawn up to 1. It never falls along a chain.
  float Strain(const Subject& subject, uint32_t level) const;

  // The coarsest level whose strain is at most `limit`.
  uint32_t Coarsest(const Subject& subject, float limit = 1) const;

  // The same for an object that has `level`: it stays until the next coarser one has some room.
  uint32_t WithHysteresis(const Subject& subject, uint32_t level) const;

  // How far a level lies from the true surface, in the pixels of Frame::surface_error_pixels.
  float DistanceInPixels(const Subject& subject, uint32_t level) const;

 private:
  float DistanceTo(const Box& box) const;

  const v1::LodSettings& settings_;
  const Camera& camera_;
};

// Where a box may show, as columns and rows that count from the grid's own top left.
struct ScreenBox {
  Vec2 min;
  Vec2 max;
  float depth;  // Of its centre.

  bool IsEmpty() const { return !(min.x <= max.x && min.y <= max.y); }
};
ScreenBox OnScreen(const Box& box, const Camera& camera, const PixelGrid& grid);

}  // namespace afar::lod
