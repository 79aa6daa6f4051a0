#include "renderer/glare/spectrum.h"

#include <array>

namespace afar {
namespace {

constexpr uint32_t kShortest = 380;  // In nanometres.
constexpr uint32_t kRange = 390;

// The CIE 1931 observer, as fitted by Wyman, Sloan and Shirley (2013).
Vec3 XyzOf(float nanometres) {
  const auto lobe = [&](float peak, float below, float above) {
    return std::exp(-Square((nanometres - peak) / (nanometres < peak ? below : above)) / 2);
  };
  return {1.056f * lobe(599.8f, 37.9f, 31.0f) + 0.362f * lobe(442.0f, 16.0f, 26.7f) -
              0.065f * lobe(501.1f, 20.4f, 26.2f),
          0.821f * lobe(568.8f, 46.9f, 40.5f) + 0.286f * lobe(530.9f, 16.3f, 31.1f),
          1.217f * lobe(437.0f, 11.8f, 36.0f) + 0.681f * lobe(459.0f, 26.0f, 13.8f)};
}

Vec3 RgbFromXyz(const Vec3& xyz) {
  return {Dot(xyz, Vec3{3.2406f, -1.5372f, -0.4986f}), Dot(xyz, Vec3{-0.9689f, 1.8758f, 0.0415f}),
          Dot(xyz, Vec3{0.0557f, -0.2040f, 1.0570f})};
}

// The colour of all light up to this many nanometres above the shortest.
Vec3 ColorUpTo(float offset) {
  static const auto sums = [] {
    std::array<Vec3, kRange + 1> made = {};
    for (uint32_t i = 0; i < kRange; ++i) {
      made[i + 1] = made[i] + RgbFromXyz(XyzOf(ToFloat(kShortest + i) + 0.5f));
    }
    return made;
  }();
  const uint32_t whole = Min(ToUint(offset), kRange - 1);
  return Lerp(sums[whole], sums[whole + 1], offset - ToFloat(whole)) / sums.back();
}

}  // namespace

SpectralBand BandOfWhite(uint32_t index, uint32_t count) {
  const float from = ToFloat(kRange * index) / ToFloat(count);
  const float to = ToFloat(kRange * (index + 1)) / ToFloat(count);
  return {ToFloat(kShortest) + (from + to) / 2, ColorUpTo(to) - ColorUpTo(from)};
}

}  // namespace afar
