#include <complex>
#include <numbers>

#include "renderer/device/cpu_device.h"
#include "renderer/glare/eye/eye_noise.h"
#include "renderer/glare/spectrum.h"
#include "renderer/glare/spread_function.h"
#include "tests/renderer/glare/readings.h"
#include "tests/support/devices.h"

namespace afar {
namespace {

using Wave = std::complex<double>;
using std::numbers::pi;

constexpr double kTexel = 8e-6;  // In metres.
constexpr double kYellow = 575e-9;

EyeAperture ClearPupil(float texels) {
  EyeAperture aperture;
  aperture.Open(texels * kApertureTexelMillimetres);
  return aperture;
}

void AddDust(uint32_t seed, EyeAperture& aperture) {
  EyeNoise noise(seed, EyePart::kCornea);
  for (int i = 0; i < 12; ++i) {
    aperture.Block(
        {Vec2{noise.Next(), noise.Next()} * (aperture.diameter_millimetres() / 2), 0.016f});
  }
}

// The defocus that gives a pupil this Fresnel number, a^2 / (lambda d).
float DefocusFor(double fresnel_number, double diameter_texels) {
  return static_cast<float>(fresnel_number * kYellow / Square(diameter_texels / 2 * kTexel));
}

// The Fresnel integral by direct sums, at the frequencies -reach to reach times `step`, which is in
// cycles per texel. Row by row.
std::vector<Wave> DirectWave(const std::vector<float>& texels, int side, double dioptres,
                             double wavelength, int reach, double step) {
  const int count = 2 * reach + 1;
  std::vector<Wave> from(texels.begin(), texels.end());
  for (const int rows : {side, count}) {
    std::vector<Wave> to(static_cast<size_t>(count) * rows);
    for (int k = 0; k < count; ++k) {
      for (int x = 0; x < side; ++x) {
        const double place = x - (side - 1) / 2.0;
        const Wave factor = std::polar(1.0, pi * Square(place * kTexel) * dioptres / wavelength -
                                                2 * pi * place * (k - reach) * step);
        for (int y = 0; y < rows; ++y) to[k * rows + y] += from[y * side + x] * factor;
      }
    }
    from = std::move(to);
  }
  return from;
}

class PowerReading {
 public:
  PowerReading(Device& device, const RetinaWave& wave)
      : texels_(wave.texels), values_(Fetch(device, wave.values, size_t{texels_} * texels_)) {}

  double At(int x, int y) const {
    const Vec2 value = values_[(y & (texels_ - 1)) * texels_ + (x & (texels_ - 1))];
    return std::norm(Wave(value.x, value.y));
  }

  double Within(double radius) const {
    const int reach = static_cast<int>(std::min(radius + 1, texels_ / 2.0));
    double sum = 0;
    for (int y = -reach; y < reach; ++y) {
      for (int x = -reach; x < reach; ++x) sum += x * x + y * y <= radius * radius ? At(x, y) : 0;
    }
    return sum;
  }

  // The relative L2 error of the amplitudes against DirectWave()'s.
  double ErrorAgainst(const std::vector<Wave>& wanted, int reach) const {
    double error = 0;
    double size = 0;
    for (int i = 0; i < static_cast<int>(wanted.size()); ++i) {
      const int side = 2 * reach + 1;
      error += Square(std::sqrt(At(i % side - reach, i / side - reach)) - std::abs(wanted[i]));
      size += std::norm(wanted[i]);
    }
    return std::sqrt(error / size);
  }

 private:
  uint32_t texels_;
  std::vector<Vec2> values_;
};

PowerReading PowerOf(Device& device, const EyeAperture& aperture, const PupilOptics& optics) {
  PupilDiffraction diffraction(device, aperture.side());
  return {device, Must(diffraction.ThroughOnePlane(aperture, optics))};
}

SpreadReading SpreadOf(Device& device, const EyeAperture& aperture, const PupilOptics& optics,
                       const SpreadOptions& options, Vec3* share = nullptr) {
  PupilDiffraction diffraction(device, aperture.side());
  GlareBuffer<float> values;
  const size_t count = 3 * size_t{GlareSpread::Reaching(options.Reach()).planes.step};
  const GlareSpread spread =
      Must(SpreadFunction(device).Compute(Must(diffraction.ThroughOnePlane(aperture, optics)),
                                          aperture, options, Must(values.Reserve(device, count))));
  if (share != nullptr) *share = spread.share;
  return {device, spread};
}

// The radius at which one cell is one texel of the wave.
float NaturalRadius(uint32_t texels) { return ToFloat(texels) / 2 * 440 / 575; }

TEST(GlareOptics, AClearPupilGivesTheAiryPattern) {
  const PowerReading power = PowerOf(*MakeCpuDevice(), ClearPupil(128), {1024, 0});
  int dark = 1;
  while (power.At(dark + 1, 0) < power.At(dark, 0)) ++dark;
  // The amplitude changes its sign there.
  const int before = power.At(dark - 1, 0) < power.At(dark + 1, 0) ? dark - 1 : dark;
  const double inner = std::sqrt(power.At(before, 0));
  const double ring = before + inner / (inner + std::sqrt(power.At(before + 1, 0)));
  EXPECT_NEAR(Noted("ring", ring * 128 / 1024), 1.2197, 0.02 * 1.2197);
  EXPECT_NEAR(Noted("share", power.Within(ring) / power.Within(1024)), 0.838, 0.01);
}

TEST(GlareOptics, TheAxisIsBrightAtOddFresnelNumbersAndDarkAtEvenOnes) {
  for (const int number : {1, 2, 3, 4}) {
    const float dioptres = DefocusFor(number, 200);
    const double intensity = PowerOf(*MakeCpuDevice(), ClearPupil(200), {256, dioptres}).At(0, 0) *
                             Square(kTexel * kTexel * dioptres / kYellow);
    Noted(absl::StrCat("intensity", number), intensity);
    EXPECT_NEAR(intensity, number % 2 == 1 ? 4 : 0, number % 2 == 1 ? 0.08 : 0.02) << number;
  }
}

TEST(GlareOptics, ThePatternHoldsAllThatPassesTheAperture) {
  EyeAperture aperture = ClearPupil(200);
  AddDust(1, aperture);
  double passed = 0;
  for (const float texel : aperture.texels()) passed += Square(double{texel});
  EXPECT_NEAR(aperture.Power() / passed, 1, 1e-6);
  const double held = PowerOf(*MakeCpuDevice(), aperture, {256, 1}).Within(256) / Square(256.0);
  EXPECT_LT(Noted("error", std::abs(held / passed - 1)), 1e-4);
}

TEST(GlareOptics, MatchesDirectSumsEvenWhenThePupilIsWiderThanTheTransform) {
  for (const float diameter : {50.0f, 150.0f}) {
    EyeAperture aperture = ClearPupil(diameter);
    AddDust(2, aperture);
    const auto wanted =
        DirectWave(aperture.texels(), static_cast<int>(aperture.side()), 3, kYellow, 31, 1.0 / 64);
    for (const auto& device : AllTestDevices()) {
      EXPECT_LT(Noted("error", PowerOf(*device, aperture, {64, 3}).ErrorAgainst(wanted, 31)), 1e-5)
          << device->Description() << " " << diameter;
    }
  }
}

TEST(GlareOptics, PlanesAddUpAsAmplitudes) {
  const float metres[] = {0.004f, 0.011f, 0.03f};
  EyeAperture aperture = ClearPupil(50);
  const auto side = static_cast<int>(aperture.side());
  auto wanted = DirectWave(aperture.texels(), side, 3, kYellow, 31, 1.0 / 64);
  for (uint32_t plane = 0; plane < 3; ++plane) {
    std::vector<float> change = aperture.texels();
    AddDust(plane, aperture);
    for (size_t i = 0; i < change.size(); ++i) change[i] = aperture.texels()[i] - change[i];
    const auto part = DirectWave(change, side, 3, kYellow, 31, 1.0 / 64);
    for (int i = 0; i < 63 * 63; ++i) {
      const int squared = Square(i % 63 - 31) + Square(i / 63 - 31);
      wanted[i] +=
          part[i] * std::polar(1.0, pi * kYellow * metres[plane] * squared / Square(64 * kTexel));
    }
  }
  EXPECT_GT(PowerOf(*MakeCpuDevice(), aperture, {64, 3}).ErrorAgainst(wanted, 31), 0.05);
  for (const auto& device : AllTestDevices()) {
    aperture = ClearPupil(50);
    PupilDiffraction diffraction(*device, aperture.side());
    const RetinaWave wave = Must(diffraction.ThroughPlanes(
        aperture, {64, 3}, metres, [&](uint32_t plane) { AddDust(plane, aperture); }));
    EXPECT_LT(Noted("error", PowerReading(*device, wave).ErrorAgainst(wanted, 31)), 1e-5);
  }
}

TEST(GlareOptics, AGratingThrowsEachColourToItsOwnPlace) {
  constexpr float kPeriod = 5.3f;  // In texels.
  EyeAperture aperture = ClearPupil(250);
  aperture.Filter([](Vec2 point) {
    return 0.5f + 0.5f * std::cos(2 * kPi * point.x / (kPeriod * kApertureTexelMillimetres));
  });
  const auto peak_of = [](const auto& value_at) {
    int peak = 30;
    for (int x = peak; x < 190; ++x) peak = value_at(x) > value_at(peak) ? x : peak;
    return peak;
  };
  const auto device = MakeCpuDevice();
  const PowerReading power = PowerOf(*device, aperture, {512, 0});
  EXPECT_NEAR(Noted("peak", peak_of([&](int x) { return power.At(x, 0); })), 512 / kPeriod, 1);

  // Of 13 bands, two lie at 455 and 635 nm. Each shows as a dot.
  const SpreadReading spread = SpreadOf(*device, aperture, {512, 0}, {NaturalRadius(512), 13});
  const auto dot_near = [&](double nanometres, int channel) {
    const auto middle = static_cast<int>(std::lround(512 / kPeriod * nanometres / 575));
    double sum = 0;
    double moment = 0;
    for (int x = middle - 2; x <= middle + 2; ++x) {
      sum += spread.At(x, 0, channel);
      moment += spread.At(x, 0, channel) * x;
    }
    EXPECT_GT(sum, 1e-3);
    return moment / sum;
  };
  EXPECT_NEAR(Noted("ratio", dot_near(635, 0) / dot_near(455, 2) / (635.0 / 455)), 1, 0.02);
  const auto brightest = [&](int channel) {
    return peak_of([&](int x) { return spread.At(x, 0, channel); });
  };
  EXPECT_NEAR(brightest(2), 512 / kPeriod * 455 / 575, 1);
  EXPECT_NEAR(brightest(1), 512 / kPeriod * 545 / 575, 1);
  EXPECT_NEAR(brightest(0), 512 / kPeriod * 605 / 575, 1);
}

// The worst relative error of the luminance in rings of 8 cells, against a Fresnel integral for
// each wavelength.
double ErrorOfScaledCopies(double fresnel_number) {
  constexpr int kReach = 63;
  constexpr int kSide = 2 * kReach + 1;
  constexpr uint32_t kBands = 8;
  EyeAperture aperture = ClearPupil(60);
  AddDust(3, aperture);
  const float dioptres = DefocusFor(fresnel_number, 60);
  std::vector<Vec3> exact(size_t{kSide} * kSide);
  for (uint32_t i = 0; i < kBands; ++i) {
    const SpectralBand band = BandOfWhite(i, kBands);
    const double step = 575 / band.nanometres / 512.0;
    const auto wave = DirectWave(aperture.texels(), static_cast<int>(aperture.side()), dioptres,
                                 1e-9 * band.nanometres, kReach, step);
    const double per_power = step * step / aperture.Power();
    for (size_t j = 0; j < wave.size(); ++j) {
      exact[j] += band.color * static_cast<float>(std::norm(wave[j]) * per_power);
    }
  }
  const SpreadReading spread =
      SpreadOf(*MakeCpuDevice(), aperture, {512, dioptres}, {NaturalRadius(512), kBands});
  double found[8] = {};
  double wanted[8] = {};
  for (int i = 0; i < kSide * kSide; ++i) {
    const int x = i % kSide - kReach;
    const int y = i / kSide - kReach;
    const auto ring = static_cast<size_t>(std::hypot(x, y) / 8);
    for (int channel = 0; channel < 3 && ring < 8; ++channel) {
      found[ring] += spread.At(x, y, channel);
      wanted[ring] += Max(exact[i][channel], 0.0f);
    }
  }
  double worst = 0;
  for (int i = 0; i < 8; ++i) worst = std::max(worst, std::abs(found[i] / wanted[i] - 1));
  return worst;
}

TEST(GlareOptics, ScaledCopiesStandInForOneTransformPerWavelength) {
  EXPECT_LT(Noted("fraunhofer", ErrorOfScaledCopies(0)), 0.05);
  // The Fresnel term is that of 575 nm for all, which is only roughly right.
  EXPECT_LT(Noted("fresnel", ErrorOfScaledCopies(1)), 0.2);
}

TEST(GlareOptics, TheSpreadOfAClearPupilHoldsNearlyAllLightUnlessItsCoreIsCut) {
  const auto device = MakeCpuDevice();
  Vec3 share = {};
  SpreadOf(*device, ClearPupil(100), {512, 0}, {NaturalRadius(512), 32, false}, &share);
  EXPECT_NEAR(share.y, 1, 0.02);
  // At the fifth ring: 2 / (5 pi^2) lies outside, and half as much under the cut.
  for (const float radius : {NaturalRadius(512), 60.0f}) {
    SpreadOf(*device, ClearPupil(100), {512, 0}, {radius, 32, true}, &share);
    EXPECT_NEAR(share.y, 3 / (5 * pi * pi), 0.015) << radius;
  }
}

TEST(GlareOptics, BandsAddUpToWhite) {
  for (const uint32_t count : {1U, 2U, 7U, 32U, 64U}) {
    Vec3 sum = {};
    for (uint32_t i = 0; i < count; ++i) sum += BandOfWhite(i, count).color;
    EXPECT_LT(Length(sum - Vec3{1, 1, 1}), 1e-5) << count;
  }
  EXPECT_EQ(BandOfWhite(0, 1).nanometres, 575);
}

}  // namespace
}  // namespace afar
