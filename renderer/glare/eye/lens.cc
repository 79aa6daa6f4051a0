#include "renderer/glare/eye/lens.h"

#include <numbers>

#include "renderer/glare/eye/eye_noise.h"

namespace afar {
namespace {

constexpr uint32_t kLast = kLensGridSide - 1;
constexpr uint32_t kMuscleMass = kLast / 2 * kLensGridSide + kLast;

// Of the part that holds particles, in millimetres.
constexpr float kSectionRadius = 3.2f;
constexpr float kParticleRadius = 0.012f;

// Per unit of mass. The slowest mode then dies away within half a second.
constexpr float kStiffness = 40000;  // Per second squared.
constexpr float kDamping = 20;       // Per second.
constexpr uint32_t kTapsPerSecond = 48;
constexpr uint32_t kStepsPerTap = 20;

constexpr float kShellMillimetres = 0.1f;
constexpr float kFibreWander = 8;  // In lines per turn.
constexpr float kFibreContrast = 0.2f;

using Masses = std::array<Vec2, std::tuple_size_v<LensShifts>>;

// Each mass is tied to its eight neighbours. Shifts are so small that springs keep their direction.
void Accelerate(const Masses& shifts, float seconds, Masses& velocities) {
  const auto pull = [&](uint32_t a, uint32_t b, Vec2 along) {
    const Vec2 stretch = shifts[b] - shifts[a];
    const Vec2 gain = along * ((stretch.x * along.x + stretch.y * along.y) * kStiffness * seconds);
    velocities[a] = velocities[a] + gain;
    velocities[b] = velocities[b] - gain;
  };
  constexpr float kSlant = std::numbers::sqrt2_v<float> / 2;
  for (uint32_t mass = 0; mass < shifts.size(); ++mass) {
    const uint32_t column = mass % kLensGridSide;
    const uint32_t behind = mass + kLensGridSide;
    if (column < kLast) pull(mass, mass + 1, {1, 0});
    if (behind >= shifts.size()) continue;
    pull(mass, behind, {0, 1});
    if (column < kLast) pull(mass, behind + 1, {kSlant, kSlant});
    if (column > 0) pull(mass, behind - 1, {-kSlant, kSlant});
  }
}

// What each tap of time adds to the shifts, after the muscle has pulled by 1 and held on. The grid
// is linear, so this one run gives its state at any time, with no need to live through the past.
std::vector<LensShifts> SimulateResponse() {
  constexpr float kStepSeconds = 1.0f / (kTapsPerSecond * kStepsPerTap);
  std::vector<LensShifts> taps(kTapsPerSecond);
  Masses shifts = {};
  Masses velocities = {};
  for (LensShifts& tap : taps) {
    const Masses before = shifts;
    shifts[kMuscleMass] = {1, 0};
    for (uint32_t step = 0; step < kStepsPerTap; ++step) {
      Accelerate(shifts, kStepSeconds, velocities);
      velocities[kMuscleMass] = {};
      for (uint32_t mass = 0; mass < shifts.size(); ++mass) {
        if (mass % kLensGridSide == 0) velocities[mass].x = 0;
        velocities[mass] = velocities[mass] * (1 - kDamping * kStepSeconds);
        shifts[mass] = shifts[mass] + velocities[mass] * kStepSeconds;
      }
    }
    for (size_t mass = 0; mass < tap.size(); ++mass) tap[mass] = shifts[mass].x - before[mass].x;
  }
  return taps;
}

}  // namespace

float CiliaryPull(double seconds, float pupil_millimeters, uint32_t seed) {
  // Below 0.6 Hz, and stronger for a wide pupil.
  const float slow = EyeNoise(seed, EyePart::kSlowMuscle).ThreeOctaves(seconds * 0.25);
  // From 1.3 to 2.1 Hz: a tone in the middle, whose size and phase wander.
  const auto wander = [&](int64_t branch) {
    return EyeNoise(seed, EyePart::kFastMuscle, branch).Smooth(seconds * 0.6);
  };
  const double phase = 2 * std::numbers::pi * 1.7 * seconds;
  const double fast = wander(0) * std::cos(phase) + wander(1) * std::sin(phase);
  return 0.12f * pupil_millimeters * slow + 0.06f * static_cast<float>(fast);
}

LensShifts DeformLens(double seconds, float pupil_millimeters, uint32_t seed) {
  static const std::vector<LensShifts> taps = SimulateResponse();
  LensShifts shifts = {};
  for (uint32_t tap = 0; tap < taps.size(); ++tap) {
    const float pull = CiliaryPull(seconds - 1.0 * tap / kTapsPerSecond, pupil_millimeters, seed);
    for (size_t mass = 0; mass < shifts.size(); ++mass) shifts[mass] += taps[tap][mass] * pull;
  }
  return shifts;
}

EyeDisc LensParticle::Project(const LensShifts& shifts) const {
  const Vec2 place = in_section * ToFloat(kLast);
  const uint32_t column = Min(ToUint(place.x), kLast - 1);
  const uint32_t row = Min(ToUint(place.y), kLast - 1);
  const auto along_row = [&](uint32_t first) {
    return Lerp(shifts[first], shifts[first + 1], place.x - ToFloat(column));
  };
  const uint32_t corner = row * kLensGridSide + column;
  const float shift =
      Lerp(along_row(corner), along_row(corner + kLensGridSide), place.y - ToFloat(row));
  return {outwards * (in_section.x * kSectionRadius + shift), radius};
}

std::vector<LensParticle> ScatterLensParticles(uint32_t count, uint32_t seed) {
  EyeNoise noise(seed, EyePart::kLensParticles);
  std::vector<LensParticle> particles;
  while (particles.size() < count) {
    // The root spreads them evenly over the volume, and not over the section.
    const Vec2 place = {Sqrt(noise.Next(0, 1)), noise.Next()};
    if (DistanceFromAxis(place) > 1) continue;
    const float angle = noise.Next(0, 2 * kPi);
    particles.push_back({{place.x, (place.y + 1) / 2},
                         {std::cos(angle), std::sin(angle)},
                         kParticleRadius * noise.Next(0.6f, 1.4f)});
  }
  return particles;
}

void DrawLensFibres(uint32_t count, float scale, uint32_t seed, EyeAperture& aperture) {
  if (count == 0) return;
  // Lines closer than two texels would alias into a false ring.
  const float spacing = 2 * kPi * kLensCoreMillimetres * scale / ToFloat(count);
  const float contrast = kFibreContrast * Saturate(2 * (spacing / kApertureTexelMillimetres - 2));
  aperture.Filter([&](Vec2 point) {
    const float shell =
        Floor((DistanceFromAxis(point) / scale - kLensCoreMillimetres) / kShellMillimetres);
    if (shell < 0) return 1.0f;
    const float middle = 1 + (shell + 0.5f) * kShellMillimetres / kLensCoreMillimetres;
    const float lines = std::round(ToFloat(count) * middle);
    // Evenly spaced shells would beat against each other, and break the halo into regular spots.
    EyeNoise noise(seed, EyePart::kFibres, ToUint(shell));
    const float angle = std::atan2(point.y, point.x);
    float phase = lines * angle;
    for (const float waves : {2.0f, 5.0f, 13.0f}) {
      phase += kFibreWander / waves * std::sin(waves * angle + noise.Next(0, 2 * kPi));
    }
    return 1 - contrast * (1 + std::cos(phase)) / 2;
  });
}

}  // namespace afar
