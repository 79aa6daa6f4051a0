// Builds one voxel DAG, and prints its cost and the rows of tables 2.4 and 2.5 of Kol 2018.
//
//   build_bench SCENE RESOLUTION [palette|lossless|lossy|voxelize [PACK]]
//
// `voxelize` only fills and flattens the subtrees. With PACK, the DAG's sections are written there,
// and that counts towards the time and the memory.

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <malloc.h>

#include <atomic>
#include <chrono>
#include <cstdio>
#include <ctime>
#include <fstream>

#include "afar/v1/pack.pb.h"
#include "common/status.h"
#include "renderer/compile/compile.h"
#include "renderer/device/cpu_device.h"
#include "renderer/import/import.h"
#include "renderer/light/sky.h"
#include "renderer/scene/mesh_builder.h"
#include "renderer/voxel/dag_sections.h"
#include "renderer/voxel/source/mesh_voxelizer.h"
#include "renderer/voxel/source/subtree_pipeline.h"

namespace afar {
namespace {

// A field of /proc/self/status, in bytes.
double ProcessBytes(const std::string& field) {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != field) {
  }
  double kibibytes = 0;
  status >> kibibytes;
  return kibibytes * 1024;
}

// Time and peak memory from its construction on.
class Meter {
 public:
  Meter() {
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << "5";  // Resets the peak.
    resident_ = ProcessBytes("VmRSS:");
  }

  double Seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  void Print(double voxels, double output_bytes) const {
    const double processor = static_cast<double>(std::clock() - ticks_) / CLOCKS_PER_SEC;
    std::printf("%.1f million voxels in %.1f s (%.2f min); processor %.1f s, %.1f ns a voxel\n",
                voxels / 1e6, Seconds(), Seconds() / 60, processor, processor / voxels * 1e9);
    std::printf("peak memory %.0f MB above the output; the scene takes %.0f MB more\n",
                (ProcessBytes("VmHWM:") - resident_ - output_bytes) / 1e6, resident_ / 1e6);
  }

 private:
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  const std::clock_t ticks_ = std::clock();
  double resident_;
};

// Prints the estimate, and when each quarter of the progress was reached.
class Quarters final : public Progress {
 public:
  explicit Quarters(const Meter& meter) : meter_(meter) {}

  void Report(std::string_view stage, double fraction) override {
    if (stage == stage_ && static_cast<int>(fraction * 4) == quarter_) return;
    stage_ = stage;
    quarter_ = static_cast<int>(fraction * 4);
    std::fprintf(stderr, "%7.1f s %3d%% %s\n", meter_.Seconds(), quarter_ * 25, stage_.c_str());
  }

 private:
  const Meter& meter_;
  std::string stage_;
  int quarter_ = 0;
};

void PrintSizes(const v1::VoxelDagInfo& dag) {
  const auto nodes = static_cast<double>(dag.octree_nodes());
  const double parents = nodes - static_cast<double>(dag.voxels());
  const auto row = [&](const char* name, auto bytes) {
    const auto size = static_cast<double>(bytes);
    std::printf("%-34s %10.1f MB %7.3f bytes a node\n", name, size / 1e6, size / nodes);
  };
  std::printf("%.1f million octree nodes, %.2f million DAG nodes; mean colour error %.2f\n",
              nodes / 1e6, static_cast<double>(dag.dag_nodes()) / 1e6, dag.mean_color_error());
  // As in the paper: 12 bits of colour for a node, and an 8-bit mask and a pointer for a parent.
  row("SVO", 1.5 * nodes + 5 * parents);
  row("pointerless SVO", 1.5 * nodes + parents);
  const uint64_t geometry = dag.geometry_bytes() + dag.offset_bytes();
  row("geometry with offsets", geometry);
  row("colours", dag.color_bytes());
  row("geometry and colours (table 2.4)", geometry + dag.color_bytes());
  row("normals", dag.normal_bytes());
  row("materials and ids", dag.material_bytes());
  row("all", dag.geometry_bytes() + dag.attribute_bytes());
}

absl::Status Voxelize(const MeshView& mesh, uint32_t resolution) {
  const Meter meter;
  const VoxelGrid grid = GridAround(mesh.bounds, std::countr_zero(resolution));
  const MeshVoxelizer source(mesh, grid, grid.voxel_size);
  std::atomic<uint64_t> voxels = 0;
  AFAR_RETURN_IF_ERROR(SubtreePipeline{SubtreeLevel(grid)}.Run(
      [&](VoxelSource::Visitor visit) { return source.ForEachSubtree(visit); },
      [&](const SubtreeJob& /*job*/, const FlatSubtree& flat) {
        uint64_t count = 0;
        for (const SubtreeLeaf& leaf : flat.leaves) count += std::popcount(leaf.voxels);
        voxels += count;
        return SubtreeResult();
      }));
  meter.Print(static_cast<double>(voxels), 0);
  return absl::OkStatus();
}

absl::Status Build(const MeshView& mesh, const v1::Recipe& recipe, const char* pack) {
  const Meter meter;
  Quarters progress(meter);
  PackWriter writer;
  v1::PackManifest manifest;
  AFAR_RETURN_IF_ERROR(AddVoxelDag({mesh, recipe, Sky(recipe.sun()), *MakeCpuDevice(), progress,
                                    writer, *manifest.mutable_scene()}));
  if (pack != nullptr) AFAR_RETURN_IF_ERROR(writer.Write(pack, manifest));
  const v1::VoxelDagInfo& dag = manifest.scene().voxel_dag();
  meter.Print(static_cast<double>(dag.voxels()), static_cast<double>(writer.bytes()));
  PrintSizes(dag);
  return absl::OkStatus();
}

absl::Status Run(const char* scene, const char* side, const std::string& what, const char* pack) {
  uint32_t resolution = 0;
  v1::VoxelCodec codec = v1::VOXEL_CODEC_UNSPECIFIED;
  if (!absl::SimpleAtoi(side, &resolution) ||
      (what != "voxelize" &&
       !v1::VoxelCodec_Parse("VOXEL_CODEC_" + absl::AsciiStrToUpper(what), &codec))) {
    return absl::InvalidArgumentError("cannot parse the resolution or the codec");
  }
  v1::Recipe recipe;
  recipe.mutable_voxel()->set_resolution(resolution);
  recipe.mutable_voxel()->set_codec(codec);
  AFAR_ASSIGN_OR_RETURN(recipe, ResolveRecipe(recipe));
  Progress silent;
  AFAR_ASSIGN_OR_RETURN(SceneSource source, ImportScene(scene, silent));
  AFAR_ASSIGN_OR_RETURN(const BuiltMesh mesh, BuildMesh(std::move(source), silent));
  return what == "voxelize" ? Voxelize(mesh.View(), resolution) : Build(mesh.View(), recipe, pack);
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  if (argc < 3 || argc > 5) {
    std::fputs("usage: build_bench SCENE RESOLUTION [palette|lossless|lossy|voxelize [PACK]]\n",
               stderr);
    return 2;
  }
  const absl::Status status =
      afar::Run(argv[1], argv[2], argc > 3 ? argv[3] : "palette", argc > 4 ? argv[4] : nullptr);
  if (status.ok()) return 0;
  std::fprintf(stderr, "%s\n", status.ToString().c_str());
  return 1;
}
