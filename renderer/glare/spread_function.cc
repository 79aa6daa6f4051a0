#include "renderer/glare/spread_function.h"

#include "renderer/glare/optics_kernels.h"

namespace afar {
namespace {

// A sharp core is cut off at the brightness of this ring of a clear pupil's pattern.
constexpr float kCoreRings = 5;
// Bilinear look-ups this far apart still miss no texel.
constexpr float kWidestLookUpStep = 1.3f;
// As the lids shut, the glare fades once less than this share of the pupil is open.
constexpr float kLeastOpenShare = 0.1f;

// With a dark border.
GlarePlanes PatternShape(uint32_t texels, float merge) {
  const uint32_t side = 2 * ToUint(ToFloat(texels) / 2 / merge) + 5;
  const uint32_t stride = WholeLanes(side + 1);
  return {nullptr, side, side, stride, stride * side};
}

}  // namespace

uint64_t SpreadFunction::BytesFor(uint32_t texels) {
  return uint64_t{PatternShape(texels, 1).step} * sizeof(float);
}

absl::StatusOr<GlareSpread> SpreadFunction::Compute(const RetinaWave& wave,
                                                    const EyeAperture& aperture,
                                                    const SpreadOptions& options, float* values) {
  const float texels = ToFloat(wave.texels);
  const float texels_per_cell =
      texels / 2 * (kRimNanometres / kPatternNanometres) / options.radius_cells;
  const float diameter = aperture.diameter_millimetres() / kApertureTexelMillimetres;
  const float power =
      Max(static_cast<float>(aperture.Power()), kLeastOpenShare * kPi / 4 * Square(diameter));
  // Far out, the Airy pattern holds 1 / (pi r)^3 of the light in a square one ring wide.
  const float core_share = Square(diameter / texels) / std::pow(kPi * kCoreRings, 3.0f);

  PatternKernel pattern = {
      .wave = reinterpret_cast<const float*>(wave.values),
      .texels = wave.texels,
      .share_per_power = 1 / (Square(texels) * power),  // By Parseval's theorem.
      .most_share = options.sharp_core ? core_share : 1,
      .merge = texels_per_cell > kWidestLookUpStep ? texels_per_cell : 1,
  };
  pattern.pattern = PatternShape(wave.texels, pattern.merge);
  AFAR_ASSIGN_OR_RETURN(pattern.pattern.values, pattern_.Reserve(device_, pattern.pattern.step));
  AFAR_RETURN_IF_ERROR(Launch(device_, pattern, pattern.pattern.step));

  SpectralSpreadKernel kernel = {.pattern = pattern.pattern,
                                 .radius = options.radius_cells,
                                 .copy_count = options.wavelengths,
                                 .spread = GlareSpread::Reaching(options.Reach())};
  kernel.spread.planes.values = values;
  for (uint32_t i = 0; i < options.wavelengths; ++i) {
    const SpectralBand band = BandOfWhite(i, options.wavelengths);
    const float scale = texels_per_cell / pattern.merge * kPatternNanometres / band.nanometres;
    // A wider copy is dimmer, and holds the same light.
    kernel.copies[i] = {scale, band.color * Square(scale)};
  }
  AFAR_RETURN_IF_ERROR(Launch(device_, kernel, kernel.spread.planes.step));
  AFAR_ASSIGN_OR_RETURN(kernel.spread.share, summer_.Sum(device_, kernel.spread.planes, 3));
  return kernel.spread;
}

}  // namespace afar
