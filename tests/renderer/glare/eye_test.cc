#include "renderer/glare/eye/eye.h"

#include <complex>
#include <numbers>

#include "renderer/glare/eye/pupil.h"
#include "tests/renderer/glare/readings.h"

namespace afar {
namespace {

using std::numbers::pi;

TEST(GlareEye, ThePupilAdaptsAsMoonAndSpencerFound) {
  EXPECT_NEAR(AdaptedPupil(0.1f), 4.900, 0.001);
  EXPECT_NEAR(AdaptedPupil(1), 3.760, 0.001);
  EXPECT_NEAR(AdaptedPupil(100), 2.399, 0.001);
  EXPECT_NEAR(AdaptedPupil(1e4f), 2.008, 0.001);
  EXPECT_NEAR(AdaptedPupil(0), 7.9, 0.001);
}

TEST(GlareEye, ANarrowPupilPulsesMore) {
  const auto swing = [](float mean) {
    double sum = 0;
    for (int i = 0; i < 2000; ++i) sum += Square(PulsingPupil(mean, i * 0.5, 1, 0) - mean);
    return std::sqrt(sum / 2000);
  };
  // (9 / p) sqrt(1 - p / 9), at 2 and at 6 mm.
  EXPECT_NEAR(swing(2) / swing(6), 3.969 / 0.866, 0.5);
  EXPECT_GT(swing(2), 0.05);
  EXPECT_EQ(swing(9), 0);
  EXPECT_EQ(PulsingPupil(3.3f, 5, 0, 0), 3.3f);
}

TEST(GlareEye, ThePulseDoesNotJumpWhenThePupilAdaptsLateInASession) {
  for (int i = 0; i < 3000; ++i) {
    const float mean = 2 + 0.001f * ToFloat(i);
    ASSERT_NEAR(PulsingPupil(mean, 1e6, 1, 0), PulsingPupil(mean + 0.001f, 1e6, 1, 0), 0.003);
  }
}

// The power of a minute of the muscle's pull: below 0.6 Hz, from 1.3 to 2.1 Hz, and in all.
Vec3d MusclePower(float pupil) {
  constexpr int kCount = 600;
  std::vector<double> pulls(kCount);
  for (int i = 0; i < kCount; ++i) pulls[i] = CiliaryPull(i * 0.1, pupil, 0);
  Vec3d power = {};
  for (int k = 1; k < kCount / 2; ++k) {
    std::complex<double> sum = 0;
    for (int i = 0; i < kCount; ++i) sum += pulls[i] * std::polar(1.0, 2 * pi * k * i / kCount);
    const double hertz = k / 60.0;
    power +=
        Vec3d{hertz < 0.6 ? 1.0 : 0, hertz >= 1.3 && hertz <= 2.1 ? 1.0 : 0, 1} * std::norm(sum);
  }
  return power;
}

TEST(GlareEye, TheMuscleTremblesInTwoBands) {
  const Vec3d narrow = MusclePower(2);
  const Vec3d wide = MusclePower(6);
  EXPECT_GT(Noted("narrow", (narrow.x + narrow.y) / narrow.z), 0.8);
  EXPECT_GT(Noted("wide", (wide.x + wide.y) / wide.z), 0.8);
  EXPECT_GT(narrow.y / narrow.z, 0.05);
  EXPECT_GT(wide.x, 4 * narrow.x);
}

TEST(GlareEye, SpringsCarryThePullFromTheRimToTheAxis) {
  constexpr uint32_t kEquator = kLensGridSide / 2 * kLensGridSide;
  double follows[kLensGridSide] = {};
  double pulled = 0;
  for (int i = 0; i < 200; ++i) {
    const float pull = CiliaryPull(i * 0.3, 4, 0);
    const LensShifts shifts = DeformLens(i * 0.3, 4, 0);
    ASSERT_NEAR(shifts[kEquator + kLensGridSide - 1], pull, 1e-6);
    ASSERT_EQ(shifts[kEquator], 0);
    // The front and the back are mirror images.
    ASSERT_NEAR(shifts[8], shifts[shifts.size() - kLensGridSide + 8], 1e-4);
    for (uint32_t x = 0; x < kLensGridSide; ++x) follows[x] += shifts[kEquator + x] * pull;
    pulled += pull * pull;
  }
  for (uint32_t x = 1; x < kLensGridSide; ++x) EXPECT_GT(follows[x], follows[x - 1]);
  // Half way in, less than a uniform stretch would give.
  EXPECT_THAT(Noted("half", follows[8] / pulled),
              testing::AllOf(testing::Gt(0.1), testing::Lt(0.45)));
}

TEST(GlareEye, LensParticlesFollowTheGridBetweenItsMasses) {
  LensShifts shifts = {};
  for (uint32_t i = 0; i < shifts.size(); ++i) {
    shifts[i] = 0.001f * ToFloat(i % kLensGridSide * (i / kLensGridSide));
  }
  for (const LensParticle& particle : ScatterLensParticles(100, 0)) {
    EXPECT_LE(std::hypot(particle.in_section.x, 2 * particle.in_section.y - 1), 1.0001);
    const Vec2 moved = particle.Project(shifts).center - particle.Project({}).center;
    const float wanted = 0.256f * particle.in_section.x * particle.in_section.y;
    EXPECT_LT(DistanceFromAxis(moved - particle.outwards * wanted), 1e-5);
  }
}

TEST(GlareEye, AKickOfTheVitreousDecaysAlikeAtAnyFrameRate) {
  const auto turn_after = [](double seconds, int per_second) {
    VitreousBody body;
    body.Kick({0.1f, 0, 0});
    for (int i = 0; i < std::lround(seconds * per_second); ++i) body.Advance(1.0 / per_second);
    return double{body.turn().x};
  };
  double worst = 0;
  for (const double seconds : {0.1, 0.2, 0.5, 1.0}) {
    worst = std::max(worst, std::abs(turn_after(seconds, 30) / turn_after(seconds, 60) - 1));
    // A critically damped spring.
    EXPECT_NEAR(turn_after(seconds, 60) / (-0.2 * seconds * std::exp(-5 * seconds)), 1, 0.02);
  }
  EXPECT_LT(Noted("difference", worst), 0.02);
}

TEST(GlareEye, TheVitreousTurnsAsOneBody) {
  const float radius = 0.02f;
  const Vec3 turn = {0, 0, 0.01f};
  const Vec2 moved = VitreousParticle{{4, 0, 1}, radius}.Project(turn).center;
  EXPECT_NEAR(moved.x, 4 * std::cos(0.01), 1e-5);
  EXPECT_NEAR(moved.y, 4 * std::sin(0.01), 1e-5);
  float widest = 0;
  for (int i = -1000; i < 1000; ++i) {
    const Vec3 now = TurnFromSaccades(i * 0.002, 0);
    widest = Max(widest, Length(now));
    ASSERT_LT(Length(TurnFromSaccades((i + 1) * 0.002, 0) - now), 4e-4) << i;
  }
  EXPECT_GT(widest, 3e-3);
}

TEST(GlareEye, BlinksComeAsOftenAsAsked) {
  int blinks = 0;
  bool was_shut = false;
  for (int i = -6000; i < 6000; ++i) {
    const bool shut = BlinkClosure(i * 0.01, 15, 0) > 0.95f;
    blinks += shut && !was_shut ? 1 : 0;
    was_shut = shut;
    ASSERT_EQ(BlinkClosure(i * 0.01, 0, 0), 0);
  }
  EXPECT_EQ(blinks, 30);
}

TEST(GlareEye, AnyTimeGivesAPose) {
  for (const double seconds : {-1.7e308, -1e15, -0.001, 1e-300, 16777216.0, 1e18, 1.7e308}) {
    for (const float blinks : {1e-38f, 60.0f}) {
      const EyePose pose = AnimateEye({.pupil_millimeters = 1}, {4, blinks}, 7, seconds);
      EXPECT_TRUE(pose.pupil_millimeters >= 1 && pose.pupil_millimeters <= 9) << seconds;
      EXPECT_TRUE(pose.closure >= 0 && pose.closure <= 1) << seconds;
      EXPECT_LT(Length(pose.vitreous_turn), 0.1) << seconds;
      EXPECT_LT(std::abs(pose.lens[100]), 1) << seconds;
    }
  }
}

TEST(GlareEye, EdgesAreSmootherThanWithTwoByTwoSamples) {
  const EyeDisc disc = {{0.0131f, -0.0217f}, 0.019f};
  EyeAperture aperture;
  aperture.Open(0.2f);
  aperture.Block(disc);
  const uint32_t side = aperture.side();
  const auto sampled = [&](uint32_t texel, uint32_t samples) {
    float open = 0;
    for (uint32_t i = 0; i < samples * samples; ++i) {
      const auto place = [&](uint32_t whole, uint32_t part) {
        return (ToFloat(whole) + (ToFloat(part) + 0.5f) / ToFloat(samples) - ToFloat(side) / 2) *
               0.008f;
      };
      const Vec2 point = {place(texel % side, i % samples), place(texel / side, i / samples)};
      if (DistanceFromAxis(point) < 0.1f && DistanceFromAxis(point - disc.center) > disc.radius)
        ++open;
    }
    return open / ToFloat(samples * samples);
  };
  double drawn = 0;
  double coarse = 0;
  for (uint32_t texel = 0; texel < side * side; ++texel) {
    const float exact = sampled(texel, 32);
    drawn += Square(aperture.texels()[texel] - exact);
    coarse += Square(sampled(texel, 2) - exact);
  }
  EXPECT_LT(Noted("ratio", std::sqrt(drawn / coarse)), 0.5);
}

// The share of the pupil's area that is blocked.
double BlockedShare(const EyeAnatomy& anatomy, const EyePose& pose, uint32_t slices = 1) {
  EyeModel eye(anatomy);
  EyeAperture aperture;
  eye.DrawFront(pose, aperture);
  for (uint32_t i = 0; i < slices; ++i) eye.DrawVitreous(pose, i, slices, aperture);
  double open = 0;
  for (const float texel : aperture.texels()) open += texel;
  return 1 - open / (pi / 4 * Square(pose.pupil_millimeters * anatomy.scale / 0.008));
}

TEST(GlareEye, ParticlesScatterInAboutTheSharesOfARealEye) {
  Vec3d blocked = {};
  for (uint32_t seed = 0; seed < 8; ++seed) {
    blocked += Vec3d{BlockedShare({.seed = seed, .cornea_particles = 250}, {}),
                     BlockedShare({.seed = seed, .lens_particles = 750}, {}),
                     BlockedShare({.seed = seed, .vitreous_particles = 500}, {})};
  }
  // The retina's 20% and the iris are left out.
  const Vec3d shares = blocked * (0.775 / (blocked.x + blocked.y + blocked.z));
  EXPECT_NEAR(Noted("cornea", shares.x), 0.275, 0.04);
  EXPECT_NEAR(Noted("lens", shares.y), 0.4, 0.04);
  EXPECT_NEAR(Noted("vitreous", shares.z), 0.1, 0.04);
  EXPECT_NEAR(BlockedShare({.vitreous_particles = 500}, {}, 16),
              BlockedShare({.vitreous_particles = 500}, {}), 1e-6);
}

TEST(GlareEye, LashesAndThenLidsCoverThePupil) {
  const auto blocked = [](uint32_t lashes, float closure) {
    return BlockedShare({.has_lids = true, .lids = {lashes}}, {.closure = closure});
  };
  EXPECT_NEAR(blocked(40, 0), 0, 1e-4);
  EXPECT_NEAR(blocked(0, 0.6f), 0, 1e-4);
  EXPECT_GT(blocked(40, 0.6f), 0.02);
  // A slit of 1.1 mm across a pupil of 4 mm.
  EXPECT_NEAR(blocked(0, 0.9f), 1 - 0.3457, 0.005);
  EXPECT_EQ(blocked(40, 1), 1);
}

TEST(GlareEye, FibresLieOnlyInTheCortex) {
  EXPECT_NEAR(BlockedShare({.lens_fibers = 200}, {.pupil_millimeters = 1.9f}), 0, 1e-4);
  EXPECT_GT(BlockedShare({.lens_fibers = 200}, {.pupil_millimeters = 4}), 0.04);
}

}  // namespace
}  // namespace afar
