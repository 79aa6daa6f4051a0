#pragma once

#include "tests/renderer/hard_shadows/shadow_probe.h"
#include "tests/support/rendering.h"

namespace afar {

// A plane through the origin, half of it in the shadow of a caster that is out of sight. The
// shadow's edge is known in closed form.
struct StraightEdge {
  static constexpr float kCasterMetres = 12;  // From the edge, towards the sun.
  enum class Mover { kNone, kCaster, kReceiver };

  struct Error {
    double integral;      // Of the difference from the truth, across the edge, in texels.
    double reach;         // From the edge to the furthest pixel that is visibly wrong, in texels.
    double texel_pixels;  // The width of a texel on the edge, on average.
  };

  Vec3 to_sun = Normalize(Vec3{0.3f, 1, 0.2f});
  Vec3 along = Normalize(Vec3{0.37f, 0, 1});       // The edge.
  Vec3 dark_side = Normalize(Vec3{1, 0, -0.37f});  // In the plane, which faces along x dark_side.
  std::string camera = "eye=0,4,0.4 target=0,0,0 fov=40";
  bool is_cut_out = false;     // The edge lies within the caster, in its alpha mask.
  Mover mover = Mover::kNone;  // It goes towards the dark side, at a metre a second.

  TestScene Build() const;

  // Of the probe's last frame, with the caster moved so many metres.
  Error Measure(const ShadowProbe& probe, float caster_shift = 0) const;
};

// A small picture, sampled at its pixels' centres, with a map whose texels span many of them.
inline constexpr char kCoarseMap[] =
    "size=144x144 set=refine.anti_aliasing=false set=hard_shadows.use=on "
    "set=hard_shadows.resolution=20 ";
// A map that is focused anew in each frame, with no history.
inline constexpr char kPlainMap[] =
    " set=hard_shadows.blend=constant set=hard_shadows.constant_weight=1 "
    "set=hard_shadows.jitter=false ";

}  // namespace afar
