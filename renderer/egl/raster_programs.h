#pragma once

#include "renderer/egl/gl_object.h"

// The shaders. They write ids and nothing else: materials are left to the kernels.

namespace afar::raster {

// The locations and bindings that the shaders declare.
enum Attribute : GLuint {
  kPosition = 0,
  kCutout = 1,
  kColumns = 2,
  kInstance = 6,
  // Only while dissolving.
  kRestPosition = 7,
  kPatternOrigin = 8,
  kPatternScale = 9,
  kShare = 10,
};
enum Uniform : GLint {
  kClipFromEye = 0,
  kEye = 1,
  // Only with holes.
  kThreshold = 2,  // The least alpha that exists. Below 0, a fragment exists by chance.
  kTextureRules = 3,
  kNoise = 4,
  kNearerSign = 5,
  kPatternRules = 6,  // Only while dissolving.
};
enum TextureUnit : GLuint { kAlphaUnit = 0, kLayerIdsUnit = 1, kLayerDepthUnit = 2 };
inline constexpr GLuint kPatternValuesBinding = 0;

// What a program may discard. One with neither has its depth tested early.
struct Discards {
  bool holes = false;
  bool dissolved = false;

  bool operator==(const Discards&) const = default;
};

// Inside EglContext::Run().
absl::StatusOr<GlObject> LinkProgram(EglContext& egl, Discards discards);

}  // namespace afar::raster
