#include <absl/strings/str_cat.h>

#include <algorithm>
#include <functional>
#include <map>

#include "afar/v1/pack.pb.h"
#include "common/file.h"
#include "common/scene_report.h"
#include "renderer/compile/compile.h"
#include "renderer/lod/level_chains.h"
#include "renderer/pipeline/scene_parts.h"
#include "tests/renderer/lod/lod_viewer.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using absl::StatusCode;

constexpr char kSimplify[] = "lod { simplify: TOGGLE_ON } ";

SceneSource Alone(SourceMesh mesh) {
  SceneSource source;
  AddObject(source, std::move(mesh));
  return source;
}

Span<const lod::Level> LevelsOf(const TestScene& scene) {
  return scene.scene()->parts().level_chains->LevelsOf(0);
}

const MeshView& MeshOf(const TestScene& scene) { return scene.scene()->parts().mesh.on_host(); }

// How far the mesh sinks into the unit ball at most.
double Sag(const MeshView& scene, const Mesh& mesh) {
  double sag = 0;
  for (uint32_t triangle = 0; triangle < mesh.triangle_count; ++triangle) {
    const auto corner = [&](int i) { return ToDouble(scene.VertexOf(mesh, triangle, i).position); };
    for (int u = 0; u <= 12; ++u) {
      for (int v = 0; u + v <= 12; ++v) {
        const Vec3d point = (corner(0) * u + corner(1) * v + corner(2) * (12 - u - v)) / 12.0;
        sag = std::max(sag, 1 - std::sqrt(Dot(point, point)));
      }
    }
  }
  return sag;
}

TEST(LodChainsTest, EachLevelOfABallKeepsItsShareAndKnowsItsDistance) {
  const TestScene scene(Alone(Sphere({0, 0, 0}, 1, 64)), kSimplify);
  const MeshView& stored = MeshOf(scene);
  const Span<const lod::Level> levels = LevelsOf(scene);
  ASSERT_EQ(levels.size, 7);
  const double own_sag = Sag(stored, stored.meshes[0]);
  for (size_t i = 1; i < levels.size; ++i) {
    const Mesh& mesh = stored.meshes[levels[i].mesh];
    EXPECT_NEAR(mesh.triangle_count, 0.4 * stored.meshes[levels[i - 1].mesh].triangle_count, 3);
    EXPECT_EQ(mesh.first_vertex, 0);
    const double sag = Sag(stored, mesh);
    EXPECT_NEAR(levels[i].distance, sag, 0.15 * sag + own_sag) << i;
    EXPECT_GE(levels[i].error, levels[i].distance);
  }
}

TEST(LodChainsTest, AMeshOfLooseFacetsIsSimplifiedToo) {
  const SourceMesh ball = Sphere({0, 0, 0}, 1, 16);
  SourceMesh facets;
  for (uint32_t i = 0; i < ball.indices.size(); ++i) {
    facets.positions.push_back(ball.positions[ball.indices[i]]);
    facets.normals.push_back(ball.normals[ball.indices[i - i % 3]] +
                             ball.normals[ball.indices[i - i % 3 + 1]]);
    facets.indices.push_back(i);
  }
  const TestScene scene(Alone(facets), kSimplify);
  EXPECT_LT(scene.scene()->info().lod().coarsest_triangles(), 80);
}

TEST(LodChainsTest, AFlatMeshKeepsItsColoursUpClose) {
  SourceMesh sheet;
  for (uint32_t i = 0; i < 33 * 33; ++i) {
    sheet.positions.push_back({ToFloat(i % 33), ToFloat(i / 33), 0});
    sheet.colors.push_back({Uniform3(ToFloat(i % 2)), 1});
    if (i % 33 < 32 && i / 33 < 32) {
      sheet.indices.insert(sheet.indices.end(), {i, i + 1, i + 34, i, i + 34, i + 33});
    }
  }
  const TestScene scene(Alone(sheet), kSimplify);
  EXPECT_LT(LevelsOf(scene)[1].distance, 1e-4f);
  EXPECT_GT(LevelsOf(scene)[1].error, 0.1f);
}

TEST(LodChainsTest, AMeshThatBendsIsMeasuredInItsPoses) {
  SceneSource source = Alone(Sphere({0, 0, 0}, 1, 16));
  SourceMorphTarget& spikes = source.meshes[0].morph_targets.emplace_back();
  for (size_t i = 0; i < source.meshes[0].positions.size(); ++i) {
    spikes.positions.push_back(source.meshes[0].normals[i] * (i % 3 == 0 ? 1.0f : 0.0f));
  }
  source.nodes = {{.weight_count = 1}};
  source.morph_weights = {0};
  source.instances[0].node = 0;
  const TestScene resting(source, kSimplify);
  source.animations.push_back(
      {.channels = {{.property = Property::kWeights, .times = {0, 1}, .values = {0, 1}}}});
  const TestScene moving(source, kSimplify);
  EXPECT_LT(LevelsOf(resting)[1].distance, 0.1f);
  EXPECT_GT(LevelsOf(moving)[1].distance, 0.3f);
}

TEST(LodChainsTest, ASuppliedLevelIsMeasuredAndLeavesTheScene) {
  const TestScene scene(
      ThingsWithStandIn(Cuboid({0, 0, 0}, {1, 1, 1}), Cuboid({0, 0, 0}, {1, 1, 1.25f}),
                        {Transform::Scaling(Uniform3(2.0f))}),
      StandInRecipe());
  EXPECT_NEAR(LevelsOf(scene)[1].error, 0.5, 1e-5);
  EXPECT_EQ(scene.scene()->info().triangles(), 12);
  EXPECT_EQ(scene.scene()->info().bounds().max().z(), 2);
  v1::DescribeSceneResponse description;
  *description.mutable_scene() = scene.scene()->info();
  EXPECT_THAT(SceneReport(description),
              testing::HasSubstr("1 instances in up to 2 levels, down to 12 triangles"));
}

TEST(LodChainsTest, EqualInputGivesEqualBytesAndTheRestOfThePackIsUnchanged) {
  SceneSource source = RandomScene(3);
  AddObject(source, Sphere({0, 2, 0}, 1, 32));
  const std::string rest = "voxel { resolution: 32 }";
  const TestScene with(source, kSimplify + rest);
  const TestScene without(source, rest);
  EXPECT_TRUE(Must(ReadFile(with.pack_path())) ==
              Must(ReadFile(TestScene(source, kSimplify + rest).pack_path())));

  const auto checksums = [](const TestScene& scene) {
    std::map<std::string, uint64_t> sums;
    for (const v1::PackSection& section : scene.scene()->parts().pack->manifest().sections()) {
      const std::string& name = section.name();
      if (!name.starts_with("lod.") && name != "mesh.triangles" && name != "mesh.meshes") {
        sums[name] = section.checksum();
      }
    }
    return sums;
  };
  EXPECT_EQ(checksums(with), checksums(without));
  EXPECT_TRUE(with.scene()->info().has_lod());
  EXPECT_EQ(with.scene()->info().mesh().DebugString(),
            without.scene()->info().mesh().DebugString());
  for (const char* view : {"size=32x32 spp=2 mode=reference", "size=32x32 spp=1 set=lod.use=off"}) {
    EXPECT_EQ(with.Linear(view).values, without.Linear(view).values) << view;
  }
}

TEST(LodChainsTest, ByDefaultOnlyASceneOfMillionsOfTrianglesGetsLevels) {
  SceneSource source = Alone(Sphere({0, 0, 0}, 0.4f, 16));
  const auto has_levels = [&](uint32_t instances, const std::string& recipe) {
    source.instances.resize(instances);
    for (uint32_t i = 0; i < instances; ++i) {
      source.instances[i].world_from_object.origin = {ToFloat(i % 50), 0, ToFloat(i / 50)};
    }
    return TestScene(source, "shadow { resolution: 16 } " + recipe).scene()->info().has_lod();
  };
  EXPECT_FALSE(has_levels(300, ""));
  EXPECT_TRUE(has_levels(2100, ""));
  EXPECT_FALSE(has_levels(2100, "lod { simplify: TOGGLE_OFF }"));
}

TEST(LodChainsTest, ABadRecipeIsRefusedWithItsCause) {
  SceneSource source = ThingsWithStandIn(Sphere({0, 0, 0}, 1), Cuboid({0, 0, 0}, {1, 1, 1}));
  source.nodes.resize(1);
  source.skins = {{Joint{}}};
  source.instances[1].skin = 0;
  source.meshes[0].influences.assign(source.meshes[0].positions.size(), {0, 1});
  std::string many;
  for (int i = 0; i < 32; ++i) many += "levels { object: 'stand-in' } ";
  const std::map<std::string, std::string> causes = {
      {"objects { name: 'think' }", "lod.objects[0].name is \"think\", but the scene draws no"},
      {"objects { name: 'thing' levels { object: 'x' } }", "a level of lod.objects[0] is \"x\""},
      {"objects { name: 'thing' levels { object: 'thing' } }", "draws no object of that name"},
      {"objects { name: 'thing' levels { object: 'stand-in' } }", "skinned or morphed"},
      {"objects { name: 'thing' " + many + "}", "has 32 levels, but the most is 31"},
      {"pattern { width: 2 values: [0] }", "lod.pattern has 1 values, but"},
      {"pattern { kind: LOD_PATTERN_KIND_NOISE values: [0] }", "is not a table"},
      {"objects { pattern { values: [nan] } }",
       "lod.objects[0].pattern.values must be from 0 to 1"},
      {"ratio: 1", "lod.ratio is 1"}};
  const TemporaryFolder folder;
  Progress silent;
  for (const auto& [recipe, cause] : causes) {
    EXPECT_TRUE(FailsWith(Compile(source, "s", RecipeOf(absl::StrCat("lod {", recipe, "}")),
                                  folder / "a.afar", silent),
                          StatusCode::kInvalidArgument, cause));
  }
}

TEST(LodChainsTest, ForgedSectionsAreRefused) {
  struct Sections {
    std::vector<lod::Level> levels = {{0, 0, 0}, {1, 1, 1}};
    std::vector<lod::Member> members = {{0, {0, 2}, 0, 0, 1, {{0, 0, 0}, {1, 1, 1}}}};
    std::vector<lod::PatternTable> patterns = {{0, {2, 1, 1}, VisibilityPattern::kSolid, 0, 1}};
    std::vector<float> values = {0, 0.5f};
  };
  const BuiltMesh mesh = MustBuild(RandomScene(1));
  const TemporaryFolder folder;
  const auto load = [&](const std::function<void(Sections&)>& forge) {
    Sections sections;
    forge(sections);
    PackWriter writer;
    writer.Add(lod::kLevelsSection, sections.levels);
    writer.Add(lod::kMembersSection, sections.members);
    writer.Add(lod::kPatternsSection, sections.patterns);
    writer.Add(lod::kPatternValuesSection, sections.values);
    v1::PackManifest manifest;
    Must(writer.Write(folder / "a.afar", manifest));
    return LevelChains::Load(*Must(Pack::Open(folder / "a.afar")), mesh.View(), mesh.rig.View())
        .status();
  };
  EXPECT_OK(load([](Sections&) {}));
  const std::vector<std::function<void(Sections&)>> forgeries = {
      [](Sections& s) { s.levels[1].mesh = 1000; },
      [](Sections& s) { s.levels[0].mesh = 1; },
      [](Sections& s) { s.levels[1].error = NAN; },
      [](Sections& s) { s.levels[1].distance = -1; },
      [](Sections& s) { s.members[0].instance = 1000; },
      [](Sections& s) { s.members[0].levels.count = 3; },
      [](Sections& s) { s.members[0].levels.count = 1; },
      [](Sections& s) { s.members[0].leader = 1; },
      [](Sections& s) { s.members[0].pattern = 1; },
      [](Sections& s) { s.members[0].importance = 0; },
      [](Sections& s) { s.members[0].pattern_box = {}; },
      [](Sections& s) { s.members.push_back(s.members[0]); },
      [](Sections& s) { s.patterns[0].size.y = 2; },
      [](Sections& s) { s.patterns[0].size.x = 0; },
      [](Sections& s) { s.patterns[0].repeats = NAN; },
      [](Sections& s) { s.values[1] = 1; }};
  for (size_t i = 0; i < forgeries.size(); ++i) {
    EXPECT_TRUE(FailsWith(load(forgeries[i]), StatusCode::kDataLoss, "lod.")) << i;
  }
}

}  // namespace
}  // namespace afar
