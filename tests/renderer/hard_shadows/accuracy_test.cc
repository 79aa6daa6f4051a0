#include <absl/strings/str_replace.h>

#include <cmath>
#include <numeric>

#include "renderer/hard_shadows/shadow_history.h"
#include "tests/renderer/hard_shadows/straight_edge.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

void Record(const std::string& name, double value) {
  testing::Test::RecordProperty(name, absl::StrCat(value));
}

StraightEdge::Error ErrorAfter(const StraightEdge& edge, const TestScene& scene,
                               const std::string& options, uint32_t frames = 300) {
  ShadowProbe probe(scene.scene(), absl::StrCat(kCoarseMap, edge.camera));
  probe.Draw(options, frames);
  return edge.Measure(probe);
}

TEST(HardShadowAccuracy, AnEdgeSettlesWithinSevenHundredthsOfATexel) {
  const std::pair<const char*, StraightEdge> cases[] = {
      {"above", {}},
      {"receding", {.camera = "eye=0,1.5,3 target=0,0,0 fov=30"}},
      {"duelling",
       {.to_sun = Normalize(Vec3{0, 0.6f, -1}), .camera = "eye=0,2,3.5 target=0,0,0 fov=30"}},
      // A wall that the sun strikes at 5 degrees.
      {"grazing",
       {.to_sun = Normalize(Vec3{0.2f, 1, 0.09f}),
        .along = Normalize(Vec3{1, 0.3f, 0}),
        .dark_side = Normalize(Vec3{-0.3f, 1, 0}),
        .camera = "eye=0.5,0,4 target=0,0,0 fov=30"}},
      {"cut_out", {.is_cut_out = true}},
  };
  for (const auto& [name, edge] : cases) {
    const TestScene scene = edge.Build();
    for (const char* variant :
         {"map=perspective", "map=uniform", "blend=confidence set=hard_shadows.rotate=true"}) {
      const std::string label = absl::StrCat(name, " ", variant);
      const StraightEdge::Error error =
          ErrorAfter(edge, scene, absl::StrCat("set=hard_shadows.", variant));
      Record(absl::StrReplaceAll(label, {{" ", "_"}}), error.integral);
      EXPECT_GE(error.texel_pixels, 8) << label;
      EXPECT_LE(error.integral, 0.07) << label;
      EXPECT_LT(error.reach, 0.75) << label;
    }
  }
}

// With the power m, a test lies 0.75 / (m + 3) texels from its pixel across an edge, on average.
TEST(HardShadowAccuracy, OnlyJitterWithConfidenceMovesAnEdge) {
  const StraightEdge edge;
  const TestScene scene = edge.Build();
  const auto error = [&](const char* name, const std::string& options, uint32_t frames = 300) {
    const double integral = ErrorAfter(edge, scene, options, frames).integral;
    Record(name, integral);
    return integral;
  };
  const std::string fixed = "set=hard_shadows.blend=confidence set=hard_shadows.power_step=0 ";
  EXPECT_NEAR(error("plain", kPlainMap, 1), 0.25, 0.04);
  EXPECT_NEAR(error("constant", "set=hard_shadows.blend=constant"), 0.25, 0.04);
  EXPECT_NEAR(error("power_3", fixed), 0.125, 0.02);
  EXPECT_NEAR(error("power_15", fixed + "set=hard_shadows.power=15", 900), 0.042, 0.01);
  const double unmoved = error("no_jitter", "set=hard_shadows.jitter=false");
  EXPECT_GT(unmoved, 0.2);
  EXPECT_LE(error("with_rotation", "set=hard_shadows.rotate=true"), 0.07);
  // A turn hardly moves the middle of so small a map, but it does move it.
  EXPECT_LT(error("rotation_alone", "set=hard_shadows.jitter=false set=hard_shadows.rotate=true"),
            unmoved - 0.02);
  EXPECT_LT(error("mean_at_32", "", 32),
            error("confidence_at_32", "set=hard_shadows.blend=confidence", 32));
}

// A box filter three texels wide leaves 3/4 of a texel beside a step.
TEST(HardShadowAccuracy, PcfWidensAnEdgeToThreeTexels) {
  const StraightEdge edge;
  const auto error = ErrorAfter(edge, edge.Build(), "set=hard_shadows.pcf=true", 100);
  EXPECT_NEAR(error.integral, 0.72, 0.06);
  EXPECT_LT(error.reach, 1.8);
}

TEST(HardShadowAccuracy, TheMeanWeightIsTheClosedForm) {
  const StraightEdge edge;
  const TestScene scene = edge.Build();
  for (const int power : {0, 3, 15}) {
    ShadowProbe probe(scene.scene(),
                      absl::StrCat(kCoarseMap, edge.camera, " set=hard_shadows.blend=confidence ",
                                   "set=hard_shadows.power_step=0 set=hard_shadows.power=", power));
    probe.Draw("");
    double mean = 0;
    for (int frame = 0; frame < 20; ++frame) {
      probe.Draw("");
      for (const HardShadowBlock& block : Must(probe.frame().buffers.Download(kHardShadows))) {
        mean += std::accumulate(std::begin(block.weight), std::end(block.weight), 0.0) /
                (20.0 * probe.frame().grid.ItemCount());
      }
    }
    EXPECT_NEAR(mean * (power + 1) * (power + 2) / 2, 1, 0.05) << power;
  }
}

TEST(HardShadowAccuracy, WrongPixelsFallToATenthOfAPercentInTwentyFrames) {
  const TestScene scene(RandomScene(2));
  for (const uint32_t turn_frames : {0U, 20U}) {
    ShadowProbe probe(scene.scene(),
                      "size=256x256 fov=45 set=lights.sun_turn_degrees=30 "
                      "set=refine.anti_aliasing=false");
    const std::vector<double> wrong =
        MeasureConvergence(probe, {3, 4, 6}, {0, 0.5f, 0}, turn_frames, 20, 300);
    const double against_rays = WrongShare(probe.Lit(), probe.Traced());
    Record(absl::StrCat("frame_0_after_", turn_frames), wrong[0]);
    Record(absl::StrCat("frame_20_after_", turn_frames), wrong[20]);
    Record(absl::StrCat("rays_after_", turn_frames), against_rays);
    EXPECT_LE(wrong[20], 0.001);
    EXPECT_LT(wrong[20], wrong[0] / 2);
    EXPECT_LE(against_rays, 0.001);
  }
}

double MeanError(const ShadowProbe& probe) {
  const std::vector<float> lit = probe.Lit();
  const std::vector<float> traced = probe.Traced();
  double sum = 0;
  for (size_t i = 0; i < lit.size(); ++i) sum += Abs(lit[i] - traced[i]);
  return sum / static_cast<double>(lit.size());
}

TEST(HardShadowAccuracy, AFenceOfAlphaCastsItsPickets) {
  SceneSource source;
  AddObject(source, Quad({-4, 0, -4}, {0, 0, 8}, {8, 0, 0}));
  Material pickets = {.flags = Material::kAlphaMask | Material::kDoubleSided};
  pickets.base_color_texture.texture = 0;
  source.textures.push_back({.image = {64, 1}, .mip_mapped = false});
  for (uint32_t i = 0; i < 64; ++i) {
    source.textures[0].image.pixels.push_back(i % 4 < 2 ? 0xffffffff : 0x00ffffff);
  }
  AddObject(source, Quad({-4, 0, -2}, {8, 0, 0}, {0, 3, 0}), pickets);
  const TestScene scene(std::move(source), "sun { direction { x: 0.4 y: 0.6 z: -1 } }");
  const std::string view = absl::StrCat(kCoarseMap, "eye=0,3,2 target=0,0,0 fov=35");
  ShadowProbe plain(scene.scene(), view);
  plain.Draw(kPlainMap);
  ShadowProbe settled(scene.scene(), view);
  settled.Draw("", 300);
  Record("plain", MeanError(plain));
  Record("settled", MeanError(settled));
  EXPECT_GT(MeanError(plain), 0.1);
  EXPECT_LT(MeanError(settled), MeanError(plain) * 0.07 / 0.25);
}

TEST(HardShadowAccuracy, TheWarpSharpensWhatIsNear) {
  SceneSource source = RandomScene(5);
  AddObject(source, Quad({-100, -0.01f, -100}, {0, 0, 200}, {200, 0, 0}));
  const TestScene scene(std::move(source), "sun { direction { x: 0.5 y: 1 z: 0.1 } }");
  const auto error = [&](const char* map) {
    ShadowProbe probe(scene.scene(),
                      absl::StrCat(kCoarseMap, "eye=0,2,6 target=0,0,0 fov=45 ",
                                   "set=hard_shadows.resolution=256 set=hard_shadows.map=", map));
    probe.Draw("", 20);
    Record(map, MeanError(probe));
    return MeanError(probe);
  };
  EXPECT_LT(error("perspective"), error("uniform") / 3);
}

// Neither a ball nor the corner of a room, lit from its open side, has any cast shadow.
TEST(HardShadowAccuracy, NoSurfaceShadowsItselfEvenInTheFirstFrame) {
  SceneSource ball;
  AddObject(ball, Sphere({0, 0, 0}, 1, 24));
  SceneSource corner;
  AddObject(corner, Quad({-1, -1, -1}, {0, 0, 2}, {2, 0, 0}));
  AddObject(corner, Quad({-1, -1, -1}, {2, 0, 0}, {0, 2, 0}));
  AddObject(corner, Quad({-1, -1, -1}, {0, 2, 0}, {0, 0, 2}));
  for (const SceneSource& source : {ball, corner}) {
    const TestScene scene(source, "sun { direction { x: 0.7 y: 1 z: 0.8 } }");
    for (const char* camera :
         {"eye=3,1,2 fov=50", "eye=300,100,200 fov=0.5", "eye=1,3,3 ortho=3"}) {
      ShadowProbe probe(scene.scene(), absl::StrCat(kCoarseMap, camera, " target=0,0,0"));
      probe.Draw("set=hard_shadows.resolution=64");
      float lost = 0;
      float offered = 0;
      for (const ShadowProbe::Pixel& pixel : probe.Pixels()) {
        if (pixel.depth <= 0) continue;
        const float cosine = Max(Dot(pixel.normal, probe.frame().daylight.sun_direction), 0.0f);
        offered += cosine;
        lost += cosine * (1 - pixel.lit);
      }
      EXPECT_GT(offered, 1000);
      EXPECT_LT(lost / offered, 1e-4) << camera;
    }
  }
}

}  // namespace
}  // namespace afar
