#include <algorithm>
#include <iostream>

#include "renderer/soft_shadows/shadow_buffer.h"
#include "renderer/soft_shadows/sun_disc.h"
#include "tests/renderer/soft_shadows/plates.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr const char* kAlone = "set=soft_shadows.seed_samples=0 set=soft_shadows.filter=false ";

// Prints a figure of docs/soft-shadows.md.
double Reported(const char* what, double figure) {
  std::cout << "  " << what << ": " << figure << "\n";
  return figure;
}

TEST(ShadowSamples, ReproduceThePublishedTable) {
  const bool blocked[] = {true, false, true, true, true, false, true};
  const float shares[] = {1, 0.50f, 0.67f, 0.75f, 0.80f, 0.67f, 0.71f};
  const float errors[] = {0, 0.50f, 0.33f, 0.25f, 0.20f, 0.21f, 0.18f};
  ShadowSamples<float> samples;
  for (int i = 0; i < 7; ++i) {
    samples.Add(blocked[i]);
    EXPECT_NEAR(samples.occlusion, shares[i], 0.005);
    EXPECT_NEAR(StandardErrorOfShare(samples.occlusion, samples.count), errors[i], 0.005);
  }
}

TEST(ShadowSamples, AFewThatAgreeAreNoCertainty) {
  EXPECT_GT(ExpectedShadowError(0.0f, 8.0f), 0.02f);
  EXPECT_LT(ExpectedShadowError(0.5f, 80.0f), 0.02f);
}

TEST(SunDisc, HaltonPointsStartAtTheCentre) {
  EXPECT_EQ((SunDisc{{0, 1, 0}, 0.5f}.Towards(HaltonDiscPoint(0))), (Vec3{0, 1, 0}));
}

class Overlap : public testing::Test {
 protected:
  ShadowViewer Viewer(const std::string& options = "") const {
    return {scene_.scene(), kUnderPlates + options};
  }

  static const PixelValues& Truth(const ShadowViewer& viewer) {
    static const PixelValues truth = ExactSunVisibility(OverlappingPlates(), viewer.Points());
    return truth;
  }

  const TestScene scene_{PlateScene(OverlappingPlates()), kSunAtZenith};
};

TEST_F(Overlap, TheClosedFormAgreesWithRays) {
  ShadowViewer viewer = Viewer();
  viewer.Draw(1);
  EXPECT_LT(PenumbraRms(TraceSunVisibility(viewer, *scene_.scene(), 32), Truth(viewer)), 0.004);
}

TEST_F(Overlap, ConvergesWherePcssCannot) {
  ShadowViewer viewer = Viewer();
  const PixelValues& truth = Truth(viewer.Draw(64));
  EXPECT_LE(Reported("stored, 64", PenumbraRms(viewer.Stored(), truth)), 0.04);
  EXPECT_LE(Reported("shown, 64", PenumbraRms(viewer.Shown(), truth)), 0.02);
  const double error = Reported("stored, 256", PenumbraRms(viewer.Draw(192).Stored(), truth));
  EXPECT_LE(error, 0.015);
  EXPECT_EQ(viewer.Shown(), viewer.Stored());
  for (const char* taps : {"16", "32"}) {
    ShadowViewer pcss =
        Viewer(std::string("set=soft_shadows.technique=pcss set=soft_shadows.pcss_taps=") + taps);
    const PixelValues first = pcss.Draw(1).Shown();
    EXPECT_EQ(pcss.Draw(3).Shown(), first);
    EXPECT_LE(3 * error, Reported("PCSS", PenumbraRms(first, truth)));
  }
}

TEST_F(Overlap, GoesOnCountingForThousandsOfFrames) {
  ShadowViewer viewer = Viewer("size=24x24 set=soft_shadows.resolution=128");
  const PixelValues truth = ExactSunVisibility(OverlappingPlates(), viewer.Draw(1000).Points());
  const double early = PenumbraRms(viewer.Stored(), truth);
  EXPECT_LE(PenumbraRms(viewer.Draw(4000).Stored(), truth), early);
  EXPECT_THAT(viewer.Counts(), testing::Each(5003));  // The seed counts as four.
}

// Each frame must add 0 or 1 to the sum, and that must be what a ray to its Halton point finds.
TEST_F(Overlap, SamplingAloneIsTheMeanOfHardShadows) {
  ShadowViewer viewer = Viewer(std::string(kAlone) + "set=soft_shadows.resolution=1024");
  const std::vector<SeenPoint> points = viewer.Draw(1).Points();
  const SunDisc sun = {{0, 1, 0}, std::sin(Radians(kPlateSunDegrees))};
  std::vector<double> sums(points.size());
  double wrong = 0;
  for (uint32_t n = 1; n <= 20; ++n, viewer.Draw(1)) {
    const PixelValues stored = viewer.Stored();
    const Vec3 to_sun = sun.Towards(HaltonDiscPoint(n - 1));
    for (size_t i = 0; i < points.size(); ++i) {
      const bool lit = stored[i] * ToFloat(n) - sums[i] > 0.5;
      sums[i] += lit ? 1 : 0;
      ASSERT_NEAR(stored[i], sums[i] / n, 1e-5);
      const bool hits = std::ranges::any_of(OverlappingPlates(), [&](const Plate& plate) {
        const Vec3 at = points[i].position + to_sun * (plate.height / to_sun.y);
        return at.x > plate.min_x && at.x < plate.max_x && at.z > plate.min_z && at.z < plate.max_z;
      });
      wrong += lit == hits ? 1 : 0;
    }
  }
  EXPECT_LT(wrong / (20.0 * 64 * 64), 0.002);
}

TEST_F(Overlap, MapsInOneFrameEqualAsManyFrames) {
  const PixelValues over_time = Viewer(kAlone).Draw(16).Stored();
  const auto alike = testing::Pointwise(testing::FloatNear(1e-5f), over_time);
  EXPECT_THAT(Viewer(kAlone).Draw(4, "set=soft_shadows.maps_per_frame=4").Stored(), alike);
  ShadowViewer at_once =
      Viewer("set=soft_shadows.technique=one-frame set=soft_shadows.maps_per_frame=16");
  EXPECT_THAT(at_once.Draw(1).Shown(), alike);
  EXPECT_THAT(at_once.Draw(2).Shown(), alike);
}

TEST_F(Overlap, TheFilterLeavesWhatIsStored) {
  ShadowViewer with = Viewer();
  ShadowViewer without = Viewer("set=soft_shadows.filter=false");
  EXPECT_EQ(with.Draw(12).Stored(), without.Draw(12).Stored());
  EXPECT_EQ(with.Counts(), without.Counts());
  EXPECT_NE(with.Shown(), without.Shown());
}

TEST_F(Overlap, TheSeedCountsAsManySamplesAsAsked) {
  ShadowViewer viewer = Viewer("set=soft_shadows.seed_samples=2");
  const PixelValues seed = viewer.Draw(1).Stored();
  EXPECT_EQ(seed, Viewer("set=soft_shadows.technique=pcss").Draw(1).Shown());
  EXPECT_THAT(viewer.Draw(1).Counts(), testing::Each(3));
  const PixelValues next = viewer.Stored();
  for (size_t i = 0; i < seed.size(); ++i) {
    ASSERT_NEAR(Abs(3 * next[i] - 2 * seed[i] - 0.5f), 0.5, 1e-5);
  }
}

TEST_F(Overlap, ReadsAreAsPublished) {
  using testing::AllOf, testing::AnyOf, testing::Contains, testing::Each;
  ShadowViewer viewer = Viewer("set=soft_shadows.show=reads");
  // With no blocker in sight, a pixel stops after the search.
  EXPECT_THAT(viewer.Draw(1).Reads(), AllOf(Each(AnyOf(18, 34, 50)), Contains(50)));
  EXPECT_THAT(viewer.Draw(1).Reads(), AllOf(Each(AnyOf(2, 18)), Contains(18)));
  EXPECT_THAT(viewer.Draw(78).Reads(), Each(2));
  EXPECT_THAT(viewer.Draw(1, "set=soft_shadows.technique=pcss").Reads(),
              AllOf(Each(AnyOf(16, 32)), Contains(32)));
}

TEST_F(Overlap, DisplaysAgesAndReadsAsColours) {
  for (const auto& [options, color] :
       {std::pair("show=age set=soft_shadows.seed_samples=1 spp=1", Vec3{1, 0, 0}),
        {"show=age set=soft_shadows.seed_samples=16 spp=1", Vec3{0, 1, 0}},
        {"show=reads set=soft_shadows.seed_samples=0 "
         "set=soft_shadows.filter=false spp=1",
         Vec3{0, 0, 1}}}) {
    const Vec3 mean = scene_.MeanColor(std::string(kUnderPlates) +
                                       "set=soft_shadows.enabled=true set=soft_shadows." + options);
    EXPECT_LT(Length(mean - color), 1e-3) << options;
  }
}

// Over the first eight frames: the error, and the change from frame to frame.
std::pair<double, double> EarlyErrorAndChange(const std::vector<Plate>& plates,
                                              const std::string& options) {
  const TestScene scene(PlateScene(plates), kSunAtZenith);
  ShadowViewer viewer(scene.scene(), kUnderPlates + options);
  const PixelValues truth = ExactSunVisibility(plates, viewer.Draw(1).Points());
  PixelValues last = viewer.Shown();
  double error = PenumbraRms(last, truth);
  double change = 0;
  for (int frame = 2; frame <= 8; ++frame) {
    const PixelValues shown = viewer.Draw(1).Shown();
    error += PenumbraRms(shown, truth);
    change += PenumbraRms(shown, last, truth);
    last = shown;
  }
  return {Reported("error", error / 8), Reported("change", change / 7)};
}

TEST(SoftShadows, SeedAndFilterHalveEarlyErrorAndFlicker) {
  const std::vector<Plate> plate = {{3, -1, 0.8f, -1, 1}};
  const auto [error_alone, change_alone] = EarlyErrorAndChange(plate, kAlone);
  const auto [error, change] = EarlyErrorAndChange(plate, "");
  EXPECT_LE(error, error_alone / 2);
  EXPECT_LE(change, change_alone / 2);
}

// There the seed's own error is over half that of sampling alone.
TEST(SoftShadows, SeedAndFilterHelpEvenWherePenumbraeOverlap) {
  const auto [error_alone, change_alone] = EarlyErrorAndChange(OverlappingPlates(), kAlone);
  const auto [error, change] = EarlyErrorAndChange(OverlappingPlates(), "");
  EXPECT_LE(error, error_alone * 0.6);
  EXPECT_LE(change, change_alone / 2);
}

// Contacts, slopes, curves, holes and silhouettes, under a slanting sun that the view has turned.
TEST(SoftShadows, ConvergeToRaysInAGeneralScene) {
  const TestScene scene(RandomScene(3));
  ShadowViewer viewer(scene.scene(),
                      "eye=1,5,5 target=0,0,0 size=48x36 set=soft_shadows.radius_degrees=6 "
                      "set=soft_shadows.resolution=1024 set=lights.sun_turn_degrees=50");
  const PixelValues truth = TraceSunVisibility(viewer.Draw(256), *scene.scene(), 64);
  const PixelValues shown = viewer.Shown();
  EXPECT_LE(Reported("shown, 256", PenumbraRms(shown, truth)), 0.015);
  double elsewhere = 0;
  for (size_t i = 0; i < truth.size(); ++i) {
    if (truth[i] == 0 || truth[i] == 1) elsewhere += Square(shown[i] - truth[i]);
  }
  EXPECT_LE(Reported("elsewhere", std::sqrt(elsewhere / (48 * 36))), 0.015);
}

}  // namespace
}  // namespace afar
