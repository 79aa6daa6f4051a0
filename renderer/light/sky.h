#pragma once

#include "renderer/light/daylight.h"
#include "renderer/light/sun_track.h"

namespace afar {

// The light of an environment map.
struct Environment {
  EnvironmentMap map;
  Vec3 sun_irradiance = {};  // Zero if it comes with no sun.
  Vec3 ambient[9] = {};      // As in Daylight.
};

// How far a viewer has dragged the sun from its place, in radians.
struct SunShift {
  float turn = 0;   // About the up axis, counter-clockwise from above.
  float raise = 0;  // It stops at the zenith.
};

// A scene's Daylight for each value of the sun's parameter.
class Sky {
 public:
  // `sun` has its defaults. With no map in `environment`, the default sun and sky shine.
  explicit Sky(const v1::SunRecipe& sun, const Environment& environment = {})
      : track_(sun), environment_(environment) {}

  const SunTrack& track() const { return track_; }

  // Without `default_lights`, only an environment map and its sun are left.
  Daylight At(float parameter, bool default_lights = true, const SunShift& shift = {}) const;

 private:
  SunTrack track_;
  Environment environment_;
};

}  // namespace afar
