// The flow of a build: its threads, its estimate and its progress.

#include "renderer/voxel/dag_build.h"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <numeric>
#include <random>

#include "afar/v1/recipe.pb.h"
#include "common/field_defaults.h"
#include "common/file.h"
#include "renderer/device/cpu_device.h"
#include "renderer/light/sky.h"
#include "renderer/voxel/source/mesh_voxelizer.h"
#include "renderer/voxel/source/subtree_pipeline.h"
#include "tests/renderer/voxel/built_dag.h"
#include "tests/support/scenes.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using absl::StatusCode;

void OnThreads(int threads, const std::function<void()>& work) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(threads).execute([&] {
    ASSERT_EQ(SubtreePipeline::Threads(), threads);
    work();
  });
}

TEST(VoxelBuild, BytesDoNotDependOnThreads) {
  std::vector<std::string> packs;
  for (const int threads : {1, 2, 7}) {
    OnThreads(threads, [&] {
      packs.push_back(Must(ReadFile(Must(BuiltDag::Create(RandomScene(2), {256}))->path())));
    });
  }
  EXPECT_TRUE(packs.at(0) == packs.at(1));
  EXPECT_TRUE(packs.at(0) == packs.at(2));
}

absl::Status ListUnevenJobs(VoxelSource::Visitor visit) {
  for (uint64_t key = 0; key < 2000; ++key) {
    AFAR_RETURN_IF_ERROR(visit({key, [key](Subtree& subtree) {
                                  for (uint64_t i = 0; i < key * 7919 % 500; ++i) {
                                    subtree.Add(i, {.weight = 1});
                                  }
                                }}));
  }
  return absl::OkStatus();
}

TEST(SubtreePipeline, FinishesInOrderWithFewWaitingUpToAnError) {
  for (const int threads : {1, 5}) {
    OnThreads(threads, [&] {
      std::vector<uint64_t> finished;
      std::atomic<int> waiting = 0;
      const absl::Status status = SubtreePipeline{.level = 3, .max_waiting_bytes = 3}.Run(
          ListUnevenJobs, [&](const SubtreeJob& job, const FlatSubtree& /*flat*/) {
            EXPECT_LE(++waiting, 3 + threads);
            const auto finish = [&, key = job.key] {
              --waiting;
              finished.push_back(key);
              return key == 1500 ? absl::DataLossError("enough") : absl::OkStatus();
            };
            return SubtreeResult{finish, 1};
          });
      EXPECT_TRUE(FailsWith(status, StatusCode::kDataLoss, "enough"));
      std::vector<uint64_t> expected(1501);
      std::iota(expected.begin(), expected.end(), 0);
      EXPECT_EQ(finished, expected);
    });
  }
}

TEST(SubtreePipeline, RunningOutOfMemoryIsAnError) {
  OnThreads(3, [] {
    const auto process = [](const SubtreeJob& job, const FlatSubtree& /*flat*/) {
      if (job.key == 700) throw std::bad_alloc();
      return SubtreeResult();
    };
    EXPECT_TRUE(FailsWith(SubtreePipeline{3}.Run(ListUnevenJobs, process),
                          StatusCode::kResourceExhausted, "out of memory"));
  });
}

// A build of a mesh, with its reports.
class Builder final : public Progress {
 public:
  Builder(SceneSource scene, uint32_t root_level, uint64_t disk_bytes = UINT64_MAX)
      : writer(disk_bytes),
        mesh_(MustBuild(std::move(scene))),
        source_(mesh_.View(), GridAround(mesh_.bounds, root_level), 0),
        survey_(mesh_.View(), GridAround(mesh_.bounds, 6), 0) {
    recipe_.mutable_sun()->mutable_direction()->set_y(1);
    EXPECT_OK(ApplyDefaults(*recipe_.mutable_voxel(), UnsetMessages::kLeave));
  }

  absl::Status Build(uint64_t memory_bytes = UINT64_MAX) {
    return AddDagOf(
        {.source = source_, .survey = &survey_},
        {mesh_.View(), recipe_, Sky(recipe_.sun()), *MakeCpuDevice(), *this, writer, info},
        memory_bytes);
  }

  void Report(std::string_view stage, double fraction) override {
    stages.emplace_back(stage);
    fractions.push_back(fraction);
  }

  PackWriter writer;
  v1::SceneInfo info;
  std::vector<std::string> stages;
  std::vector<double> fractions;

 private:
  BuiltMesh mesh_;
  MeshVoxelizer source_;
  MeshVoxelizer survey_;
  v1::Recipe recipe_;
};

SceneSource Floors(uint32_t count) {
  SceneSource floors;
  for (uint32_t i = 0; i < count; ++i) {
    AddObject(floors, Quad({0, ToFloat(i) / ToFloat(count), 0}, {1, 0, 0}, {0, 0, 1}));
  }
  return floors;
}

TEST(DagEstimate, ComesFirstAndProgressIsEven) {
  Builder builder(Floors(4), 10);
  ASSERT_OK(builder.Build());
  ASSERT_EQ(builder.info.voxel_dag().voxels(), 4U * 1024 * 1024);
  EXPECT_THAT(builder.stages.at(1), testing::HasSubstr("about 4.2 million voxels"));
  EXPECT_EQ(builder.fractions.at(1), 0);
  // There is a report for each subtree, and they are all as full.
  ASSERT_EQ(builder.fractions.size(), 2U + 1024 + 1);
  for (size_t i = 1; i <= 1024; ++i) ASSERT_NEAR(builder.fractions[i + 1], i / 1024.0, 0.04);
  EXPECT_TRUE(std::ranges::is_sorted(builder.fractions));
  EXPECT_EQ(builder.fractions.back(), 1);
}

TEST(DagEstimate, RefusesOnlyADiskThatIsTooSmall) {
  // Noise on one half of a slope, so that subtrees differ widely in size.
  std::mt19937 random(1);
  SceneSource scene;
  scene.textures.push_back({.image = {256, 256}});
  for (int i = 0; i < 256 * 256; ++i) {
    scene.textures[0].image.pixels.push_back(i % 256 < 128 ? random() : 0);
  }
  Material material = Matte({1, 1, 1});
  material.base_color_texture.texture = 0;
  AddObject(scene, Quad({0, 0, 0}, {1, 0.1f, 0}, {0, 0.2f, 0.7f}), material);
  Builder unlimited(scene, 10);
  ASSERT_OK(unlimited.Build());
  const uint64_t bytes = unlimited.writer.bytes();
  EXPECT_OK(Builder(scene, 10, bytes * 5 / 4).Build());
  Builder cramped(scene, 10, bytes * 4 / 5);
  EXPECT_TRUE(FailsWith(cramped.Build(), StatusCode::kResourceExhausted, "of disk space where"));
  EXPECT_EQ(cramped.fractions.back(), 0);
}

TEST(DagEstimate, CountsPast32Bits) {
  // 20 * 2^34 is 343.6 billion.
  const absl::Status status = Builder(Floors(20), kMaxRootLevel).Build(10000000);
  EXPECT_TRUE(
      FailsWith(status, StatusCode::kResourceExhausted, "of memory where there are 10.0 MB"));
  EXPECT_THAT(std::string(status.message()),
              testing::ContainsRegex("131072 makes about 34[0-9].[0-9] billion voxels"));
}

TEST(DagEstimate, ASmallBuildIsRefusedToo) {
  EXPECT_TRUE(FailsWith(BuiltDag::Create(RandomScene(1), {8, "", 1000}),
                        StatusCode::kResourceExhausted, "of memory"));
}

}  // namespace
}  // namespace afar
