#pragma once

#include <memory>
#include <optional>

#include "renderer/frame/pass.h"
#include "renderer/light_map/light_map_view.h"
#include "renderer/raster/rasterizer.h"

namespace afar {

// What a live shadow map is drawn for.
struct LightMapSpec {
  // The map keeps two texels around its receivers, so a smaller side counts as this.
  static constexpr uint32_t kLeastSide = 16;

  Vec3 to_light = {0, 1, 0};  // Of unit length.
  uint32_t side = 1024;       // In texels.
  // The receivers that it covers. Without a box, they are the points of the frame's kVisibility
  // and, for a main layer that has one, of kGlassVisibility. Every caster above them is drawn.
  std::optional<Box> box = std::nullopt;
  float margin_metres = 0;  // Around the receivers: for a filter's reach.
  Vec2 jitter = {0, 0};     // Shifts the texels, by at most half of one each way.
  float rotation = 0;       // Turns them about the light, in radians. They grow to cover as much.
  // Gives more texels to what is near the frame's camera (light space perspective). They are then
  // not square. Unused with a box.
  bool warp = false;
  // Keeps the last map's focus if that has the same light and still holds the receivers, so that
  // only `jitter` and `rotation` move the texels. For a camera at rest.
  bool keeps_focus = false;
  // Added to `margin_metres`, but only up to twice the receivers' own width: for a reach that grows
  // with the scene, and would else leave them few texels.
  float wished_margin_metres = 0;
};

// A shadow map for a distant light, drawn from a frame's triangles in its pose. It belongs to one
// viewer, and one thread uses it at a time.
class LightMap {
 public:
  // The most that one takes, with `scene` for what it keeps of the last pose.
  static uint64_t BytesFor(uint32_t side, const MeshView& scene = {});

  LightMap();
  ~LightMap();

  // Fits the map and draws it, any number of times in a frame. With no receivers, it has no
  // casters. The view holds until the next call.
  absl::StatusOr<LightMapView> Draw(const Frame& frame, const LightMapSpec& spec);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace afar
