#include "renderer/environment/panorama.h"

#include <algorithm>
#include <cmath>

#include "renderer/base/color.h"

namespace afar {
namespace {

// Far above any sun, and low enough that sums of it stay finite.
constexpr float kMaxRadiance = 1e15f;

// A photographed sun blooms well past its disc.
constexpr float kSpotRadius = Radians(3);
// A sun outshines the ring around its spot this many times, and gives this share of all light.
constexpr float kMinContrast = 20;
constexpr double kMinShare = 0.05;

}  // namespace

Panorama::Panorama(const LinearImage& image, float strength, float rotation_radians)
    : width_(image.width), height_(image.height), rotation_(rotation_radians) {
  const auto clean = [&](float x) {
    return IsFinite(x) ? Clamp(x * strength, 0, kMaxRadiance) : 0;
  };
  pixels_.reserve(image.values.size() / 3);
  for (size_t i = 0; i < image.values.size(); i += 3) {
    pixels_.push_back(
        {clean(image.values[i]), clean(image.values[i + 1]), clean(image.values[i + 2])});
  }
}

Vec3 Panorama::Radiance(const Vec3& direction) const {
  const float turns = (std::atan2(direction.z, direction.x) + rotation_) / (2 * kPi) + 0.5f;
  // One more width keeps the column from going negative.
  const float x = (turns - Floor(turns) + 1) * ToFloat(width_) - 0.5f;
  const float y = Clamp(std::acos(Clamp(direction.y, -1, 1)) / kPi * ToFloat(height_) - 0.5f, 0,
                        ToFloat(height_ - 1));
  const auto along = [&](uint32_t row) {
    const Vec3* pixels = &pixels_[size_t{Min(row, height_ - 1)} * width_];
    return Lerp(pixels[ToUint(x) % width_], pixels[(ToUint(x) + 1) % width_], x - Floor(x));
  };
  return Lerp(along(ToUint(y)), along(ToUint(y) + 1), y - Floor(y));
}

Vec3 Panorama::DirectionOf(size_t pixel) const {
  const float polar = kPi * (ToFloat(pixel / width_) + 0.5f) / ToFloat(height_);
  const float angle = 2 * kPi * ((ToFloat(pixel % width_) + 0.5f) / ToFloat(width_) - 0.5f);
  return {std::sin(polar) * std::cos(angle - rotation_), std::cos(polar),
          std::sin(polar) * std::sin(angle - rotation_)};
}

float Panorama::SolidAngleOf(size_t pixel) const {
  const float step = kPi / ToFloat(height_);
  return 4 * kPi / ToFloat(width_) * std::sin(step / 2) *
         std::sin(step * (ToFloat(pixel / width_) + 0.5f));
}

std::optional<Panorama::Sun> Panorama::TakeOutSun() {
  const auto brightness = [](const Vec3& pixel) { return Luminance(pixel); };
  const size_t peak = std::ranges::max_element(pixels_, {}, brightness) - pixels_.begin();
  const Vec3 axis = DirectionOf(peak);
  const float radius = Min(kSpotRadius + kPi / ToFloat(height_), kPi / 4);
  const float spot_cosine = std::cos(radius);
  const float ring_cosine = std::cos(1.5f * radius);

  std::vector<size_t> spot;
  Vec3d ring_sum = {};
  double ring_angle = 0;
  double all_light = 0;
  for (size_t i = 0; i < pixels_.size(); ++i) {
    const float cosine = Dot(DirectionOf(i), axis);
    const float angle = SolidAngleOf(i);
    all_light += Luminance(pixels_[i]) * angle;
    if (cosine > spot_cosine) {
      spot.push_back(i);
    } else if (cosine > ring_cosine) {
      ring_sum += ToDouble(pixels_[i] * angle);
      ring_angle += angle;
    }
  }
  const Vec3 ring = ToSingle(ring_sum / ring_angle);
  if (!(Luminance(pixels_[peak]) > kMinContrast * Luminance(ring))) return std::nullopt;

  // Twice the ring leaves a bright patch where the sun was, and no hole.
  const Vec3 ceiling = ring * 2.0f;
  Sun sun = {};
  for (const size_t i : spot) {
    const Vec3 excess = Max(pixels_[i] - ceiling, Vec3{}) * SolidAngleOf(i);
    sun.irradiance += excess;
    sun.direction += DirectionOf(i) * Luminance(excess);
  }
  if (!(Luminance(sun.irradiance) > kMinShare * all_light)) return std::nullopt;
  for (const size_t i : spot) pixels_[i] = Min(pixels_[i], ceiling);
  sun.direction = Normalize(sun.direction / Luminance(sun.irradiance));
  return sun;
}

}  // namespace afar
