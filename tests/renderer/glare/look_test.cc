// What the glare of a steady lamp looks like, in whole frames.

#include "tests/renderer/glare/lamp_scene.h"

namespace afar {
namespace {

constexpr int kAngles = 360;

// The needles: the luminance at each angle, between the core and the halo.
std::vector<double> AngularProfile(const LinearImage& image) {
  std::vector<double> profile(kAngles);
  for (int i = 0; i < kAngles; ++i) {
    for (int radius = 20; radius < 44; ++radius) {
      profile[i] += Luminance(ColorAround(image, 2 * kPi * ToFloat(i) / kAngles, radius));
    }
  }
  return profile;
}

double Correlation(const LinearImage& first, const LinearImage& second) {
  const std::vector<double> a = AngularProfile(first);
  const std::vector<double> b = AngularProfile(second);
  const auto covariance = [](const std::vector<double>& x, const std::vector<double>& y) {
    Vec3d sums = {};
    for (int i = 0; i < kAngles; ++i) sums += Vec3d{x[i], y[i], x[i] * y[i]};
    return sums.z - sums.x * sums.y / kAngles;
  };
  return covariance(a, b) / std::sqrt(covariance(a, a) * covariance(b, b));
}

Vec3 RingMean(const LinearImage& image, int radius) {
  Vec3 sum = {};
  for (int i = 0; i < kAngles; ++i)
    sum += ColorAround(image, 2 * kPi * ToFloat(i) / kAngles, radius);
  return sum / kAngles;
}

class GlareLook : public testing::Test {
 protected:
  LinearImage At(double seconds, const std::string& settings, const std::string& more = "") const {
    return scene_.Linear(absl::StrCat(LampView(settings), "time=", seconds, " ", more));
  }

  TestScene scene_{LampScene()};
};

TEST_F(GlareLook, NeedlesChangeSmoothlyAndRepeatForASeed) {
  const LinearImage start = At(10, "pupil_millimeters=3");
  EXPECT_GT(Noted("after_5_ms", Correlation(start, At(10.005, "pupil_millimeters=3"))), 0.9);
  EXPECT_LT(Noted("after_3_s", Correlation(start, At(13, "pupil_millimeters=3"))), 0.9);
  EXPECT_EQ(start.values, At(10, "pupil_millimeters=3").values);
  EXPECT_LT(Correlation(start, At(10, "pupil_millimeters=3 seed=1")), 0.5);
}

TEST_F(GlareLook, StaticGlareStandsStill) {
  const LinearImage start = At(0, "animated=false blinks_per_minute=60");
  EXPECT_GT(RingMean(start, 30).y, 0);
  EXPECT_EQ(start.values, At(3.3, "animated=false blinks_per_minute=60").values);
}

TEST_F(GlareLook, EachLayerScattersAloneAndOnlyTheLensAndTheVitreousMove) {
  const std::string calm = "pupil_millimeters=3 hippus=0 layer=";
  const float bare = RingMean(At(0, calm + "pupil"), 20).y;
  for (const std::string layer : {"cornea", "lens-particles", "vitreous"}) {
    const LinearImage start = At(0, calm + layer);
    EXPECT_GT(RingMean(start, 20).y, 1.3 * bare) << layer;
    const double correlation = Noted(layer, Correlation(start, At(3, calm + layer)));
    EXPECT_EQ(correlation < 0.9, layer != "cornea") << layer << " " << correlation;
  }
  EXPECT_GT(bare, 0);
}

TEST_F(GlareLook, FibresMakeAHaloThatIsRedOutside) {
  const LinearImage with = At(0, "pupil_millimeters=4");
  const LinearImage without = At(0, "pupil_millimeters=4 lens_fibers=0");
  int peaks[3] = {};
  Vec3 most = {};
  for (int radius = 30; radius < 95; ++radius) {
    const Vec3 halo = RingMean(with, radius) - RingMean(without, radius);
    for (int channel = 0; channel < 3; ++channel) {
      if (halo[channel] > most[channel]) peaks[channel] = radius;
    }
    most = Max(most, halo);
  }
  // Fibres 31.4 um apart bend 540 nm by 0.625 of the radius, which is 440 nm over 16 um.
  EXPECT_NEAR(peaks[1], 0.625 * 96, 3);
  EXPECT_GT(peaks[0], peaks[1] + 3);
  EXPECT_LT(peaks[2], peaks[1] - 3);
  EXPECT_GT(Noted("halo", RingMean(with, peaks[1]).y / RingMean(without, peaks[1]).y), 3);
  for (int radius = 40; radius < 80; radius += 10) {
    EXPECT_LT(RingMean(without, radius + 10).y, RingMean(without, radius).y);
  }
}

TEST_F(GlareLook, LashesStreakAcrossTheirLength) {
  const auto vertical_share = [&](const std::string& tilt) {
    const std::vector<double> profile =
        AngularProfile(At(0, "pupil_millimeters=3 layer=lashes squint=0.65 tilt_degrees=" + tilt));
    double sums[2] = {};
    for (int i = 0; i < kAngles; ++i) sums[(i + 45) / 90 % 2] += profile[i];
    return sums[1] / (sums[0] + sums[1]);
  };
  EXPECT_GT(Noted("lying", vertical_share("90")), 0.85);
  EXPECT_LT(Noted("hanging", vertical_share("0")), 0.15);
}

TEST_F(GlareLook, KeepsThePicturesEnergy) {
  const double plain = TotalLuminance(At(0, "enabled=false"));
  double worst = 0;
  for (const char* settings :
       {"strength=1", "strength=4 sharp_core=false", "radius_cells=16", "threshold=300",
        "vitreous_planes=3", "loop_frames=3", "squint=0.8", "diffraction=fraunhofer"}) {
    const LinearImage image = At(0.4, absl::StrCat("radius=0.4 ", settings));
    worst = std::max(worst, std::abs(TotalLuminance(image) / plain - 1));
    EXPECT_LT(worst, 1e-3) << settings;
    EXPECT_LT(ValueAt(image, 96, 96), 995) << settings;
  }
  Noted("worst", worst);
}

TEST_F(GlareLook, QualitiesDifferInDetailAndNotInBrightness) {
  const LinearImage fast = At(1, "pupil_millimeters=3 radius_cells=48");
  const LinearImage best = At(1, "pupil_millimeters=3", "set=quality.preset=best");
  for (const int radius : {15, 30, 60}) {
    EXPECT_NEAR(RingMean(fast, radius).y / RingMean(best, radius).y, 1, 0.15) << radius;
  }
  EXPECT_GT(Noted("correlation", Correlation(fast, best)), 0.5);
}

TEST_F(GlareLook, VariantsOfTheOpticsChangeItSlightly) {
  const std::string common = "pupil_millimeters=3 show=scattered ";
  const LinearImage plain = At(1, common + "vitreous_planes=1");
  for (const char* variant : {"vitreous_planes=4", "diffraction=fraunhofer"}) {
    const LinearImage other = At(1, common + variant);
    EXPECT_GT(Noted(variant[0] == 'v' ? "planes" : "fraunhofer", RelativeDifference(plain, other)),
              0.02);
    EXPECT_NEAR(TotalLuminance(other) / TotalLuminance(plain), 1, 0.15) << variant;
  }
}

TEST_F(GlareLook, ALoopPassesThroughTheLivingEyesMomentsAndRepeats) {
  const std::string loop = "pupil_millimeters=3 loop_frames=4 loop_seconds=2";
  EXPECT_EQ(At(0.5, loop).values, At(0.5, "pupil_millimeters=3").values);
  EXPECT_EQ(At(0.625, loop).values, At(-3.375, loop).values);
  EXPECT_GT(Correlation(At(1.999, loop), At(2.001, loop)), 0.999);
  EXPECT_LT(Correlation(At(0, loop), At(1, loop)), 0.9);
}

TEST_F(GlareLook, ABillboardEqualsConvolutionForAPoint) {
  // The lamp covers one pixel.
  const std::string view = "eye=0,0,1.91 size=191x191";
  const std::string common = "threshold=1 show=scattered spreading=";
  EXPECT_LT(
      RelativeDifference(At(0, common + "convolution", view), At(0, common + "billboards", view)),
      1e-3);
}

TEST_F(GlareLook, ShowsTheApertureAndTheSpread) {
  const LinearImage aperture = At(0, "show=aperture layer=pupil");
  EXPECT_NEAR(TotalLuminance(aperture) / (kPi * 96 * 96), 1, 0.05);
  EXPECT_EQ(ValueAt(aperture, 96, 96), 1);
  EXPECT_GT(Correlation(At(0, "show=spread pupil_millimeters=2"), At(0, "pupil_millimeters=2")),
            0.7);
}

}  // namespace
}  // namespace afar
