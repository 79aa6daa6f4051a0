#include "renderer/glare/eye/eye.h"

#include "renderer/glare/eye/eye_noise.h"
#include "renderer/glare/eye/pupil.h"

namespace afar {
namespace {

// The eye's life repeats after 194 days, which keeps a double's steps far below a frame.
constexpr double kLifeSeconds = 0x1p24;

// Particles are fewer and larger than a real eye's, which stands in for the retina's scattering.
constexpr float kCorneaCellMillimetres = 0.027f;

// Behind the pupil, in millimetres.
constexpr float kVitreousMiddle = 11;
constexpr float kRetina = 20;

}  // namespace

EyePose AnimateEye(const EyePose& rest, const EyeHabits& habits, uint32_t seed, double seconds) {
  const double now = std::fmod(seconds, kLifeSeconds);
  return {
      .pupil_millimeters = PulsingPupil(rest.pupil_millimeters, now, habits.hippus, seed),
      .closure = Lerp(rest.closure, 1.0f, BlinkClosure(now, habits.blinks_per_minute, seed)),
      .lens = DeformLens(now, rest.pupil_millimeters, seed),
      .vitreous_turn = rest.vitreous_turn + TurnFromSaccades(now, seed),
  };
}

EyeModel::EyeModel(const EyeAnatomy& anatomy)
    : anatomy_(anatomy),
      lens_(ScatterLensParticles(anatomy.lens_particles, anatomy.seed)),
      vitreous_(ScatterVitreousParticles(anatomy.vitreous_particles, anatomy.seed)) {}

void EyeModel::DrawFront(const EyePose& pose, EyeAperture& aperture) {
  const float diameter = pose.pupil_millimeters * anatomy_.scale;
  aperture.Open(diameter);
  if (anatomy_.has_lids) anatomy_.lids.Draw(pose.closure, anatomy_.scale, anatomy_.seed, aperture);
  if (still_layers_.diameter_millimetres() < diameter + 0.1f) DrawStillLayers(diameter + 1);
  aperture.Multiply(still_layers_);
  for (const LensParticle& particle : lens_) aperture.Block(Scaled(particle.Project(pose.lens)));
}

void EyeModel::DrawVitreous(const EyePose& pose, uint32_t slice, uint32_t count,
                            EyeAperture& aperture) const {
  for (const VitreousParticle& particle : vitreous_) {
    // By its place at rest, so that no particle jumps between slices.
    const float depth = (particle.place.z / kVitreousRadiusMillimetres + 1) / 2;
    if (Min(ToUint(depth * ToFloat(count)), count - 1) != slice) continue;
    aperture.Block(Scaled(particle.Project(pose.vitreous_turn)));
  }
}

float EyeModel::SliceDistance(uint32_t slice, uint32_t count) const {
  const float depth = kVitreousMiddle + kVitreousRadiusMillimetres *
                                            (2 * (ToFloat(slice) + 0.5f) / ToFloat(count) - 1);
  return 1e-3f * anatomy_.scale * depth * kRetina / (kRetina - depth);
}

EyeDisc EyeModel::Scaled(const EyeDisc& disc) const {
  return {disc.center * anatomy_.scale, disc.radius * anatomy_.particle_scale};
}

void EyeModel::DrawStillLayers(float diameter_millimetres) {
  still_layers_.Open(diameter_millimetres);
  DrawLensFibres(anatomy_.lens_fibers, anatomy_.scale, anatomy_.seed, still_layers_);
  EyeNoise noise(anatomy_.seed, EyePart::kCornea);
  for (uint32_t i = 0; i < anatomy_.cornea_particles; ++i) {
    const float distance = kWidestPupilMillimetres / 2 * Sqrt(noise.Next(0, 1));
    const float angle = noise.Next(0, 2 * kPi);
    still_layers_.Block(Scaled({Vec2{std::cos(angle), std::sin(angle)} * distance,
                                kCorneaCellMillimetres * noise.Next(0.6f, 1.4f)}));
  }
}

}  // namespace afar
