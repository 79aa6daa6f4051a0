#include "renderer/light/sky.h"

#include <algorithm>
#include <cmath>

namespace afar {
namespace {

Vec3 Shifted(const Vec3& to_sun, const SunShift& shift) {
  if (shift.turn == 0 && shift.raise == 0) return to_sun;
  const float azimuth = std::atan2(to_sun.x, to_sun.z) + shift.turn;
  const float elevation =
      Clamp(std::atan2(to_sun.y, std::hypot(to_sun.x, to_sun.z)) + shift.raise, -kPi / 2, kPi / 2);
  return {std::cos(elevation) * std::sin(azimuth), std::sin(elevation),
          std::cos(elevation) * std::cos(azimuth)};
}

}  // namespace

Daylight Sky::At(float parameter, bool default_lights, const SunShift& shift) const {
  Daylight light = {.sun_direction = Shifted(track_.Direction(parameter), shift),
                    .map = environment_.map};
  if (light.map.texels == nullptr) {
    return default_lights ? Daylight::ForSun(light.sun_direction) : light;
  }
  light.sun_irradiance = environment_.sun_irradiance;
  std::ranges::copy(environment_.ambient, light.ambient);
  return light;
}

}  // namespace afar
