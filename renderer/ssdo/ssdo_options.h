#pragma once

#include "renderer/ssdo/ssdo_scene.h"

namespace afar {

// A view's SsdoSettings, with all that they leave to the quality and the scene filled in.
struct SsdoOptions {
  static SsdoOptions Of(const v1::View& view, Quality quality, const SsdoScene& scene);

  // For the quality that takes the most memory, of those that the view allows.
  static SsdoOptions Costliest(const v1::View& view, const SsdoScene& scene);

  // Whether the shaded points of some layer are not those of the first depth view.
  bool HasOwnPoints() const { return has_glass || layers > 1 || depth_spacing != spacing; }

  bool is_colored;
  float bounce_strength;       // 0 for no bounce.
  uint32_t directions;         // 0 for no occlusion.
  uint32_t sender_directions;  // Of the first pass. 0 for no bounce.
  uint32_t steps;
  uint32_t spacing;        // Of the shaded points, in pixels.
  uint32_t depth_spacing;  // Of the points that block them.
  uint32_t layers;
  uint32_t cameras;
  uint32_t camera_resolution;
  bool has_glass;
  bool repairs_sun;
  uint32_t repair_steps;  // For the lights below. 0 for no repair.
  uint32_t sky_lights;
  uint32_t bounce_lights;
  uint32_t light_resolution;
};

}  // namespace afar
