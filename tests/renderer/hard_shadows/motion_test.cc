#include "renderer/base/random.h"
#include "tests/renderer/hard_shadows/straight_edge.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// What the last frame shows at a point, between its pixels.
float LitAt(const ShadowProbe& probe, const std::vector<float>& lit, const Vec3& point) {
  const Vec3 at = probe.frame().camera.Project(point);
  const auto row = [&](uint32_t y) {
    const size_t left = size_t{y} * probe.frame().grid.width + ToUint(at.x);
    return Lerp(lit.at(left), lit.at(left + 1), at.x - Floor(at.x));
  };
  return Lerp(row(ToUint(at.y)), row(ToUint(at.y) + 1), at.y - Floor(at.y));
}

TEST(HardShadowMotion, APanFlickersAThirdAsMuchAsAPlainMap) {
  const StraightEdge edge;
  const TestScene scene = edge.Build();
  const auto flicker = [&](const std::string& options) {
    ShadowProbe probe(scene.scene(), absl::StrCat(kCoarseMap, "fov=40 ", options));
    std::vector<float> before(2000);
    double change = 0;
    for (uint32_t frame = 0; frame < 60; ++frame) {
      // About a pixel in each frame.
      probe.Draw(CameraOptions({0, 3, 2}, {0.02f * ToFloat(frame) - 0.8f, 0, 0}));
      const std::vector<float> lit = probe.Lit();
      for (uint32_t i = 0; frame >= 19 && i < before.size(); ++i) {
        const Vec2 place = EvenPoint(i) - Vec2{0.5f, 0.5f};
        const float now = LitAt(probe, lit, edge.along * place.x + edge.dark_side * (place.y / 2));
        if (frame >= 20) change += Abs(now - before[i]);
        before[i] = now;
      }
    }
    return change;
  };
  const double plain = flicker(kPlainMap);
  for (const char* blend : {"mean", "confidence"}) {
    const double share = flicker(absl::StrCat("set=hard_shadows.blend=", blend)) / plain;
    RecordProperty(blend, absl::StrCat(share));
    EXPECT_LE(share, 1.0 / 3) << blend;
  }
}

// The furthest that a wrong pixel lies from the edge in any frame, when motion follows a long rest.
double Trail(const StraightEdge& edge, const TestScene& scene, const std::string& options,
             float metres_per_frame) {
  ShadowProbe probe(scene.scene(), absl::StrCat(kCoarseMap, edge.camera, " ", options));
  const float start = metres_per_frame < 0 ? 0.8f : 0;
  probe.Draw(absl::StrCat("time=", start), 40);
  double reach = 0;
  for (uint32_t frame = 1; frame <= 40 && Abs(metres_per_frame) * ToFloat(frame) <= 0.8f; ++frame) {
    const float seconds = Max(start + metres_per_frame * ToFloat(frame), 0.0f);
    probe.Draw(absl::StrCat("time=", seconds));
    const float shift = edge.mover == StraightEdge::Mover::kCaster ? seconds : 0;
    reach = std::max(reach, edge.Measure(probe, shift).reach);
  }
  return reach;
}

// Texels are about 20 cm wide.
TEST(HardShadowMotion, NeitherCastersNorReceiversLeaveTrails) {
  for (const auto mover : {StraightEdge::Mover::kCaster, StraightEdge::Mover::kReceiver}) {
    const StraightEdge edge = {.mover = mover};
    const TestScene scene = edge.Build();
    for (const std::string blend : {"mean", "confidence"}) {
      for (const float speed : {0.02f, 0.08f, -0.08f, 0.4f}) {
        const double trail = Trail(edge, scene, "set=hard_shadows.blend=" + blend, speed);
        RecordProperty(absl::StrCat(static_cast<int>(mover), "_", blend, "_", speed),
                       absl::StrCat(trail));
        EXPECT_LT(trail, 1.5) << blend << " " << speed;
      }
    }
    EXPECT_GT(Trail(edge, scene, "set=hard_shadows.follow_motion=false", 0.08f), 3);
  }
}

TEST(HardShadowMotion, ASlowReceiverKeepsItsHistory) {
  const StraightEdge edge = {.mover = StraightEdge::Mover::kReceiver};
  const TestScene scene = edge.Build();
  ShadowProbe probe(scene.scene(), absl::StrCat(kCoarseMap, edge.camera));
  probe.Draw("time=0");
  const double cold = edge.Measure(probe).integral;
  for (int frame = 1; frame <= 30; ++frame) probe.Draw(absl::StrCat("time=", 0.001 * frame));
  EXPECT_LT(edge.Measure(probe).integral, 0.7 * cold);
}

TEST(HardShadowMotion, ACreepingSunKeepsTheHistoryAndLeavesNoTrail) {
  const StraightEdge edge;
  const TestScene scene = edge.Build();
  const auto after = [&](double degrees_per_frame, const char* options) {
    ShadowProbe probe(scene.scene(), absl::StrCat(kCoarseMap, edge.camera, options));
    for (int frame = 0; frame < 30; ++frame) {
      probe.Draw(absl::StrCat("set=lights.sun_raise_degrees=", degrees_per_frame * frame));
    }
    return edge.Measure(probe);
  };
  EXPECT_LT(after(0.005, "").integral,
            0.7 * after(0.005, " set=hard_shadows.follow_motion=false").integral);
  for (const double speed : {0.05, 0.15}) EXPECT_LT(after(speed, "").reach, 2) << speed;
}

TEST(HardShadowMotion, ACutAResizeOrAnotherSunIsAColdStart) {
  const TestScene scene(RandomScene(3));
  const std::string view = absl::StrCat(kCoarseMap, "eye=3,4,6 target=0,0,0");
  for (const char* change : {"eye=-5,3,-4", "size=150x100", "set=lights.sun_turn_degrees=5",
                             "set=hard_shadows.resolution=100"}) {
    ShadowProbe warm(scene.scene(), view);
    warm.Draw("", 10);
    ShadowProbe cold(scene.scene(), view);
    for (int frame = 0; frame < 2; ++frame) {
      warm.Draw(change);
      cold.Draw(change);
      EXPECT_TRUE(warm.Lit() == cold.Lit()) << change << " " << frame;
    }
  }
}

// A lit board slides across the view of a dark ground.
TEST(HardShadowMotion, WhatComesIntoViewInheritsNoLight) {
  SceneSource source;
  AddObject(source, Quad({-4, 0, -4}, {0, 0, 8}, {8, 0, 0}));
  AddObject(source, Quad({-0.3f, 2, -0.3f}, {0, 0, 0.6f}, {0.6f, 0, 0}));
  AddObject(source, Quad({4, 0, -8}, {0, 0, 16}, {0, 5.5f, 0}));
  const TestScene scene(std::move(source), "sun { direction { x: 1 y: 1 } }");
  ShadowProbe probe(scene.scene(),
                    absl::StrCat(kCoarseMap, "fov=25 set=hard_shadows.resolution=64"));
  for (uint32_t frame = 0; frame < 8; ++frame) {
    const float z = 0.05f * ToFloat(frame);
    probe.Draw(CameraOptions({0, 5, z + 0.5f}, {0, 0, z}));
    int on_board = 0;
    for (const ShadowProbe::Pixel& pixel : probe.Pixels()) {
      on_board += pixel.position.y > 1 ? 1 : 0;
      ASSERT_EQ(pixel.lit, pixel.position.y > 1 ? 1 : 0) << frame;
    }
    EXPECT_GT(on_board, 1000);
  }
}

}  // namespace
}  // namespace afar
