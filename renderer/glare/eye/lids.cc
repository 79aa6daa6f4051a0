#include "renderer/glare/eye/lids.h"

#include "renderer/glare/eye/eye_noise.h"

namespace afar {
namespace {

constexpr double kBlinkSeconds = 0.3;

// In millimetres from the axis.
constexpr float kOpenLid = 5.5f;
constexpr float kEyeCorner = 13;
constexpr float kOutermostLash = 6;

constexpr float kUpperLashMillimetres = 2.8f;  // As seen along the axis.
constexpr float kLowerLashMillimetres = 1.2f;
constexpr float kRootMillimetres = 0.03f;  // Radii.
constexpr float kTipMillimetres = 0.006f;
constexpr uint32_t kStrokesPerLash = 16;

// How far either lid's edge is from the line between the corners.
float LidHeight(float across, float closure) {
  return kOpenLid * (1 - closure) * (1 - Square(across / kEyeCorner));
}

}  // namespace

float BlinkClosure(double seconds, float blinks_per_minute, uint32_t seed) {
  if (blinks_per_minute <= 0) return 0;
  // Each slot of time has one blink.
  const double slot_seconds = 60.0 / blinks_per_minute;
  const double slot = std::floor(seconds / slot_seconds);
  const float chance = EyeNoise(seed, EyePart::kBlinks, static_cast<int64_t>(slot)).Next(0, 1);
  const double start = slot * slot_seconds + chance * (slot_seconds - kBlinkSeconds);
  const double progress = (seconds - start) / kBlinkSeconds;
  if (progress <= 0 || progress >= 1) return 0;
  // Lids shut faster than they open.
  return Square(std::sin(kPi * std::pow(static_cast<float>(progress), 0.7f)));
}

void EyeLids::Draw(float closure, float scale, uint32_t seed, EyeAperture& aperture) const {
  const Vec2 right = {std::cos(tilt_radians), std::sin(tilt_radians)};
  const Vec2 down = {-right.y, right.x};

  const auto draw_lashes = [&](uint32_t count, float side, float length) {
    EyeNoise noise(seed, EyePart::kLashes, side > 0 ? 1 : 0);
    for (uint32_t lash = 0; lash < count; ++lash) {
      const float root =
          kOutermostLash * (2 * (ToFloat(lash) + noise.Next(0, 1)) / ToFloat(count) - 1);
      const float reach = length * noise.Next(0.7f, 1.1f);
      const float slant = root / kEyeCorner + noise.Next(-0.15f, 0.15f);
      const float curl = noise.Next(-0.08f, 0.08f);
      const auto at = [&](uint32_t joint) {
        const float t = ToFloat(joint) / kStrokesPerLash;
        const Vec2 point = right * (root + reach * t * (slant + curl * t)) +
                           down * (side * (LidHeight(root, closure) - reach * t));
        return EyeDisc{point * scale, Lerp(kRootMillimetres, kTipMillimetres, t)};
      };
      for (uint32_t i = 0; i < kStrokesPerLash; ++i) aperture.BlockStroke(at(i), at(i + 1));
    }
  };
  draw_lashes(lashes, -1, kUpperLashMillimetres);
  draw_lashes(lashes / 2, 1, kLowerLashMillimetres);

  const float radius = aperture.diameter_millimetres() / 2 + 2 * kApertureTexelMillimetres;
  if (LidHeight(radius / scale, closure) * scale > radius) return;
  aperture.Filter([&](Vec2 point) {
    const float height =
        LidHeight((point.x * right.x + point.y * right.y) / scale, closure) * scale;
    const float below = point.x * down.x + point.y * down.y;
    return TexelCoverage(height - below) - TexelCoverage(-height - below);
  });
}

}  // namespace afar
