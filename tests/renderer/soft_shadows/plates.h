#pragma once

#include "tests/renderer/soft_shadows/shadow_viewer.h"
#include "tests/support/rendering.h"

// Level plates over a level ground, under a sun at the zenith, where the truth has a closed form.

namespace afar {

// A rectangle, in metres.
struct Plate {
  float height;
  float min_x;
  float max_x;
  float min_z;
  float max_z;
};

inline constexpr const char* kSunAtZenith = "sun { direction { y: 1 } } ";
inline constexpr double kPlateSunDegrees = 10;
// The middle 4 by 4 metres of the ground, from under the plates.
inline constexpr const char* kUnderPlates =
    "eye=0,0.2,0 target=0,0,0 up=0,0,-1 ortho=4 size=64x64 set=soft_shadows.radius_degrees=10 "
    "set=soft_shadows.resolution=256 ";

// Two whose penumbrae overlap, one five times as high as the other.
std::vector<Plate> OverlappingPlates();

// Instance 0 is the ground, of 8 by 8 metres.
SceneSource PlateScene(const std::vector<Plate>& plates);

// Makes an animation slide an instance along x, to each of `places` in turn, a second apart.
void Slide(SceneSource& scene, uint32_t instance, const std::vector<float>& places);

// The share of the sun that each point sees: exact along x, and in 1,024 strips along z.
PixelValues ExactSunVisibility(const std::vector<Plate>& plates,
                               const std::vector<SeenPoint>& points);

}  // namespace afar
