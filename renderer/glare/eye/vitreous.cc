#include "renderer/glare/eye/vitreous.h"

#include "renderer/glare/eye/eye_noise.h"

namespace afar {
namespace {

// Per unit of inertia: critical damping, which halves a turn in about a third of a second.
constexpr float kStiffness = 25;  // Per second squared.
constexpr float kDamping = 10;    // Per second.
constexpr double kMemorySeconds = 4;
constexpr double kStepsPerSecond = 500;

// Per second: the speed that a kick of one radian gives.
constexpr float kCoupling = 2;
constexpr float kFastest = 2;  // In radians per second.

constexpr double kSaccadeSlotSeconds = 0.5;
constexpr float kSaccadeRadians = 0.04f;

constexpr float kParticleMillimetres = 0.018f;

}  // namespace

void VitreousBody::Kick(const Vec3& turn) {
  velocity_ = velocity_ - turn * kCoupling;
  velocity_ *= kFastest / Max(Length(velocity_), kFastest);
}

void VitreousBody::Advance(double seconds) {
  if (!(seconds < kMemorySeconds)) {
    *this = {};
    return;
  }
  // Forward Euler, in steps so short that the frame rate does not matter.
  const auto steps = static_cast<int>(std::ceil(seconds * kStepsPerSecond));
  for (int i = 0; i < steps; ++i) {
    const auto step = static_cast<float>(seconds / steps);
    const Vec3 acceleration = turn_ * -kStiffness - velocity_ * kDamping;
    turn_ += velocity_ * step;
    velocity_ += acceleration * step;
  }
}

Vec3 TurnFromSaccades(double seconds, uint32_t seed) {
  // Each slot of time has one saccade. Those before the body's memory have left no trace.
  VitreousBody body;
  double reached = seconds - kMemorySeconds;
  for (auto slot = static_cast<int64_t>(std::ceil(reached / kSaccadeSlotSeconds));; ++slot) {
    EyeNoise noise(seed, EyePart::kSaccades, slot);
    const double moment = (static_cast<double>(slot) + noise.Next(0, 1)) * kSaccadeSlotSeconds;
    body.Advance(std::fmin(moment, seconds) - reached);
    if (moment >= seconds) return body.turn();
    reached = moment;
    body.Kick(Vec3{noise.Next(), noise.Next(), noise.Next() / 4} * kSaccadeRadians);
  }
}

EyeDisc VitreousParticle::Project(const Vec3& turn) const {
  // A rotation in Cayley's form, which needs no sine and is rigid at any angle.
  const Vec3 half = turn / 2;
  const Vec3 turned = place + Cross(half, place + Cross(half, place)) * (2 / (1 + Dot(half, half)));
  return {{turned.x, turned.y}, radius};
}

std::vector<VitreousParticle> ScatterVitreousParticles(uint32_t count, uint32_t seed) {
  EyeNoise noise(seed, EyePart::kVitreous);
  std::vector<VitreousParticle> particles;
  while (particles.size() < count) {
    const Vec3 place = {noise.Next(), noise.Next(), noise.Next()};
    if (Length(place) > 1) continue;
    particles.push_back(
        {place * kVitreousRadiusMillimetres, kParticleMillimetres * noise.Next(0.6f, 1.4f)});
  }
  return particles;
}

}  // namespace afar
