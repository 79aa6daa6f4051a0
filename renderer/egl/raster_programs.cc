#include "renderer/egl/raster_programs.h"

#include <absl/strings/str_cat.h>

#include "renderer/egl/shaders.h"

namespace afar::raster {
namespace {

constexpr char kVertexShader[] = R"(
layout(location = 0) in vec3 position;
layout(location = 2) in mat4x3 world_from_object;
layout(location = 6) in uint instance_in;
layout(location = 0) uniform mat4 clip_from_eye;
layout(location = 1) uniform vec3 eye;
flat out uint instance;
invariant gl_Position;
#if HOLES
layout(location = 1) in vec3 cutout_in;
out vec3 cutout;
#endif
#if DISSOLVES
layout(location = 7) in vec3 rest_position;
layout(location = 8) in vec3 pattern_origin;
layout(location = 9) in vec3 pattern_scale;
layout(location = 10) in float share_in;
out vec3 in_pattern;
flat out float share;
#endif

void main() {
  precise vec3 from_eye = mat3(world_from_object) * position + (world_from_object[3] - eye);
  gl_Position = clip_from_eye * vec4(from_eye, 1);
  instance = instance_in;
#if HOLES
  cutout = cutout_in;
#endif
#if DISSOLVES
  in_pattern = (rest_position - pattern_origin) * pattern_scale;
  share = share_in;
#endif
}
)";

// Alpha() follows AlphaAt() and SampleTexture(), Pattern() follows VisibilityPattern::At(), and
// Hash() is that of random.h.
constexpr char kFragmentShader[] = R"(
flat in uint instance;
layout(location = 0) out uvec2 ids;
#if HOLES
in vec3 cutout;  // Texture coordinates, and all of alpha that is not the texture's.
layout(location = 2) uniform float threshold;
layout(location = 3) uniform uvec4 rules;  // Wrap in u, Wrap in v, Filter, whether textured.
layout(location = 4) uniform uvec3 noise;  // The tile's column and row, and the sample.
layout(location = 5) uniform float nearer_sign;
layout(binding = 0) uniform sampler2D alpha_texture;
layout(binding = 1) uniform usampler2D layer_ids;
layout(binding = 2) uniform sampler2D layer_depth;

float Wrap(float x, uint wrap) {
  if (wrap == 0u) x = fract(x);
  if (wrap == 2u) x = abs(x - 2 * floor(x * 0.5 + 0.5));
  return clamp(x, 0, 1);
}

// Texture units blend with only eight bits of weight, so the four texels are blended here.
float Alpha() {
  if (rules.w == 0u) return cutout.z;
  vec2 size = vec2(textureSize(alpha_texture, 0));
  vec2 point = vec2(Wrap(cutout.x, rules.x), Wrap(cutout.y, rules.y)) * size + 0.5;
  vec4 texels = textureGather(alpha_texture, floor(point) / size);
  vec2 weights = rules.z == 1u ? floor(fract(point) + 0.5) : fract(point);
  vec2 rows = texels.wx + (texels.zy - texels.wx) * weights.x;
  return cutout.z * (rows.x + (rows.y - rows.x) * weights.y);
}

uint Hash(uint x) {
  x = (x ^ (x >> 16)) * 0x7feb352du;
  x = (x ^ (x >> 15)) * 0x846ca68bu;
  return x ^ (x >> 16);
}

// The least alpha that exists behind the see-through layer. The layer itself never does.
float ChanceThreshold() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  if (texelFetch(layer_ids, pixel, 0).xy == ids) return 2;
  if (nearer_sign * gl_FragCoord.z >= nearer_sign * texelFetch(layer_depth, pixel, 0).x) return 2;
  uvec2 place = uvec2(pixel) + noise.xy;
  uint seed = Hash(place.x + Hash(place.y + Hash(noise.z)));
  return 1 - float(Hash(seed ^ Hash(instance + Hash(ids.y))) >> 8) / 16777216;
}
#endif

#if DISSOLVES
in vec3 in_pattern;
flat in float share;
layout(location = 6) uniform uvec4 pattern;  // The table's size, and its Lookup.
layout(std430, binding = 0) readonly buffer Table { float values[]; };

float Pattern() {
  vec3 p = in_pattern;
  if (pattern.w == 1u) p = vec3(p.xy + p.z, 0);
  if (pattern.w == 2u) p = vec3(length(p), 0, 0);
  uvec3 cell = min(uvec3(fract(p) * vec3(pattern.xyz)), pattern.xyz - 1u);
  return values[(cell.z * pattern.y + cell.y) * pattern.x + cell.x];
}
#endif

void main() {
  ids = uvec2(instance + 1u, gl_PrimitiveID);
#if DISSOLVES
  if (!(Pattern() < share)) discard;
#endif
#if HOLES
  if (!(Alpha() >= (threshold < 0 ? ChanceThreshold() : threshold))) discard;
#endif
}
)";

}  // namespace

absl::StatusOr<GlObject> LinkProgram(EglContext& egl, Discards discards) {
  const std::string prologue =
      absl::StrCat("#define HOLES ", discards.holes ? 1 : 0, "\n#define DISSOLVES ",
                   discards.dissolved ? 1 : 0, "\n");
  return LinkShaders(egl, prologue.c_str(), kVertexShader, kFragmentShader);
}

}  // namespace afar::raster
