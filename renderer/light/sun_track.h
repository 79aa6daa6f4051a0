#pragma once

#include "renderer/base/vec.h"

namespace afar {

namespace v1 {
class SunRecipe;
}

// The parameter that moves the sun along its path, from 0 to 1, and its default.
inline constexpr char kSunParameter[] = "sun";
inline constexpr float kNoon = 0.5f;

// Where the sun stands for each value of its parameter: its course at a site, or else an arc of the
// great circle whose highest point is the recipe's direction. Without a path, the arc has no
// length.
class SunTrack {
 public:
  // `recipe` has its defaults, and a sound site or a finite direction that is not zero.
  explicit SunTrack(const v1::SunRecipe& recipe);

  // The unit direction towards the sun.
  Vec3 Direction(float parameter) const;

 private:
  Vec3 center_ = {};  // Of its circle. The next two are radii.
  Vec3 noon_ = {};
  Vec3 west_ = {};
  float arc_radians_ = 0;
};

}  // namespace afar
