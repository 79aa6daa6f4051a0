#pragma once

#include <memory>

#include "renderer/frame/pass.h"
#include "renderer/light_map/light_map.h"

namespace afar {

// The side of the map, in texels, for a picture or a tile whose longer side has so many pixels.
uint32_t HardShadowMapSide(const v1::View& view, Quality quality, uint32_t pixels);

// The map of a frame that follows `frames` others in its history.
LightMapSpec HardShadowMapSpec(const Frame& frame, uint32_t frames);

// Writes kSunVisibility. In voxel mode it lifts points by `voxel_offset_metres`.
std::unique_ptr<Pass> MakeHardShadowPass(float voxel_offset_metres, bool has_moving_instances);

}  // namespace afar
