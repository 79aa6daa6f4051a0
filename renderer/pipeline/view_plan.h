#pragma once

#include "afar/v1/view.pb.h"
#include "renderer/frame/method.h"
#include "renderer/temporal/overscan.h"
#include "renderer/voxel/effects/voxel_effects.h"

namespace afar {

struct SceneParts;

// Views with equal choices run the same passes.
struct PassChoice {
  v1::Mode mode = v1::MODE_UNSPECIFIED;
  v1::Aov aov = v1::AOV_UNSPECIFIED;
  VoxelEffects effects = {};
  bool casts_rays = false;  // To find the triangles in view, where there is no EGL.
  uint32_t methods = 0;     // A bit for each of the scene's that is on.
  bool method_writes_ambient = false;
  bool method_settles = false;

  bool operator==(const PassChoice&) const = default;
};

// What follows from a resolved view, for all its frames.
struct ViewPlan {
  static ViewPlan Of(const SceneParts& scene, const v1::View& view);

  // Of the methods and the history, for drawing `grid`.
  uint64_t Bytes(const PixelGrid& grid) const;

  ParameterValues parameters = {};
  float sun_parameter = 0.5f;
  Daylight daylight;
  PassChoice choice;
  MethodNeeds needs;  // Of all methods together, and of the passes that every view has.
  Overscan overscan;
  uint32_t sample_target = 1;
};

}  // namespace afar
