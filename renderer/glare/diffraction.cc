#include "renderer/glare/diffraction.h"

#include <bit>
#include <numbers>

#include "renderer/glare/optics_kernels.h"

namespace afar {
namespace {

constexpr double kTexelMetres = 1e-3 * kApertureTexelMillimetres;
constexpr double kWavelengthMetres = 1e-9 * kPatternNanometres;

Vec2 HalfTurns(double count) {
  const double angle = std::numbers::pi * count;
  return {static_cast<float>(std::cos(angle)), static_cast<float>(std::sin(angle))};
}

uint32_t BitsOf(uint32_t texels) { return static_cast<uint32_t>(std::countr_zero(texels)); }

}  // namespace

uint64_t PupilDiffraction::BytesFor(uint32_t side, uint32_t texels, bool has_planes) {
  // One plane more is cuFFT's work area.
  const uint64_t waves = uint64_t{texels} * texels * (has_planes ? 3 : 2);
  return uint64_t{side} * side * sizeof(float) + (waves + side + 2 * texels) * sizeof(Vec2);
}

absl::StatusOr<RetinaWave> PupilDiffraction::ThroughOnePlane(const EyeAperture& aperture,
                                                             const PupilOptics& optics) {
  const uint32_t side = aperture.side();
  host_phase_.resize(Max(side, most_side_));
  for (uint32_t i = 0; i < side; ++i) {
    const double metres = (i - (side - 1) / 2.0) * kTexelMetres;
    host_phase_[i] = HalfTurns(metres * metres * optics.defocus_diopters / kWavelengthMetres);
  }
  const uint32_t count = optics.texels * optics.texels;
  PupilWaveKernel kernel = {.side = side, .texel_bits = BitsOf(optics.texels)};
  AFAR_RETURN_IF_ERROR(aperture_.Reserve(device_, size_t{most_side_} * most_side_).status());
  AFAR_ASSIGN_OR_RETURN(kernel.aperture, aperture_.Upload(device_, aperture.texels()));
  AFAR_ASSIGN_OR_RETURN(kernel.phase, pupil_phase_.Upload(device_, host_phase_));
  AFAR_ASSIGN_OR_RETURN(kernel.wave, transform_.Reserve(device_, count));
  AFAR_RETURN_IF_ERROR(Launch(device_, kernel, count));
  AFAR_ASSIGN_OR_RETURN(Fft * fft, fft_.For(device_, {optics.texels, optics.texels}));
  AFAR_RETURN_IF_ERROR(fft->Forward(reinterpret_cast<float*>(kernel.wave)));
  return RetinaWave{kernel.aperture, kernel.wave, optics.texels};
}

absl::StatusOr<RetinaWave> PupilDiffraction::ThroughPlanes(const EyeAperture& aperture,
                                                           const PupilOptics& optics,
                                                           std::span<const float> plane_metres,
                                                           absl::FunctionRef<void(uint32_t)> draw) {
  const uint32_t count = optics.texels * optics.texels;
  PlaneWaveKernel kernel = {.texel_bits = BitsOf(optics.texels)};
  AFAR_ASSIGN_OR_RETURN(kernel.sum, sum_.Reserve(device_, count));
  for (uint32_t drawn = 0;; ++drawn) {
    AFAR_ASSIGN_OR_RETURN(const RetinaWave wave, ThroughOnePlane(aperture, optics));
    kernel.transform = wave.values;
    kernel.own_phase = std::exchange(kernel.next_phase, nullptr);
    if (drawn < plane_metres.size()) {
      AFAR_ASSIGN_OR_RETURN(kernel.next_phase,
                            UploadPlanePhase(plane_metres[drawn], optics.texels, drawn));
    }
    AFAR_RETURN_IF_ERROR(Launch(device_, kernel, count));
    if (drawn == plane_metres.size()) return RetinaWave{wave.aperture, kernel.sum, optics.texels};
    draw(drawn);
  }
}

// A wave that starts nearer to the retina arrives more curved than the pupil's.
absl::StatusOr<const Vec2*> PupilDiffraction::UploadPlanePhase(float metres, uint32_t texels,
                                                               uint32_t plane) {
  host_phase_.resize(texels);
  for (uint32_t i = 0; i < texels; ++i) {
    const double per_metre = Min(i, texels - i) / (texels * kTexelMetres);
    host_phase_[i] = HalfTurns(kWavelengthMetres * metres * per_metre * per_metre);
  }
  return plane_phases_[plane % 2].Upload(device_, host_phase_);
}

}  // namespace afar
