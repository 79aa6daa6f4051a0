// Measures the size, error and speed of a scene's voxel attributes, as in tables 2.1 and 2.2 of
// Kol's thesis. Times are processor time.
//
//   attribute_bench SCENE RESOLUTION [--every=N] [--defaults]
//
// It holds the nodes of every Nth subtree, at about 60 bytes each, and scales sizes up to the
// whole.
// `--defaults` measures only the default recipe.

#include <absl/strings/numbers.h>
#include <absl/strings/str_format.h>
#include <absl/strings/strip.h>

#include <bit>
#include <ctime>
#include <iostream>
#include <numbers>
#include <random>

#include "renderer/base/parallel.h"
#include "renderer/device/cpu_device.h"
#include "renderer/import/import.h"
#include "renderer/scene/mesh_builder.h"
#include "renderer/voxel/source/mesh_voxelizer.h"
#include "tests/renderer/voxel/attributes/packed_attributes.h"

namespace afar {
namespace {

struct Sample {
  AttributeSurvey survey;
  std::vector<VoxelSample> nodes;
  std::vector<size_t> starts = {0};  // Of each subtree, and then the end.
  double scale = 1;                  // The scene's subtrees for each one here.

  double Megabytes(double bytes) const { return bytes * scale / (1 << 20); }
  double BitsPerNode(uint64_t bytes) const {
    return 8 * static_cast<double>(bytes) / static_cast<double>(nodes.size());
  }
};

// As the compiler does.
absl::Status Survey(const MeshView& mesh, const VoxelGrid& grid, AttributeSurvey& survey) {
  for (const Mesh& part : mesh.meshes) {
    const Material& material = mesh.materials[part.material];
    if (part.Has(Mesh::kHasColors) || material.base_color_texture.IsSet()) continue;
    survey.exact_colors.push_back(PackVoxelColor(material.base_color));
  }
  std::ranges::sort(survey.exact_colors);
  survey.exact_colors.erase(std::unique(survey.exact_colors.begin(), survey.exact_colors.end()),
                            survey.exact_colors.end());
  const VoxelGrid coarse = GridAround(mesh.bounds, Min(grid.root_level, 8U));
  return MeshVoxelizer(mesh, coarse, grid.voxel_size).ForEachSubtree([&](const SubtreeJob& job) {
    Subtree subtree(SubtreeLevel(coarse), &survey.histogram);
    job.fill(subtree);
    for (const VoxelSample& node : subtree.Flatten().nodes) {
      survey.histogram.Count(PackVoxelColor(node.color));
    }
    return absl::OkStatus();
  });
}

absl::Status Voxelize(const MeshView& mesh, uint32_t resolution, uint32_t every, Sample& sample) {
  const VoxelGrid grid = GridAround(mesh.bounds, std::countr_zero(resolution));
  AFAR_RETURN_IF_ERROR(Survey(mesh, grid, sample.survey));
  sample.scale = every;
  uint64_t seen = 0;
  return MeshVoxelizer(mesh, grid, grid.voxel_size).ForEachSubtree([&](const SubtreeJob& job) {
    if (seen++ % every != every / 2) return absl::OkStatus();
    Subtree subtree(SubtreeLevel(grid));
    job.fill(subtree);
    const std::vector<VoxelSample> nodes = subtree.Flatten().nodes;
    sample.nodes.insert(sample.nodes.end(), nodes.begin(), nodes.end());
    sample.starts.push_back(sample.nodes.size());
    return absl::OkStatus();
  });
}

struct Spread {
  double sum = 0;
  double largest = 0;

  void Add(double error) {
    sum += error;
    largest = std::max(largest, error);
  }
};

// Reads every node back, and prints how far it is from the sample's.
absl::Status PrintErrors(const Sample& sample, const PackedAttributes& packed, Device& device) {
  AFAR_ASSIGN_OR_RETURN(const auto read, packed.Read(device, NumbersBelow(packed.nodes())));
  Spread channels[3];
  Spread degrees;
  Spread roughness;
  Spread metallic;
  for (size_t i = 0; i < read.size(); ++i) {
    const VoxelSample& own = sample.nodes[i];
    const Vec3 step = Abs(SrgbFromLinear(read[i].color) - SrgbFromLinear(own.color)) * 255.0f;
    for (int channel = 0; channel < 3; ++channel) channels[channel].Add(step[channel]);
    degrees.Add(std::atan2(Length(Cross(read[i].normal, own.normal)),
                           Abs(Dot(read[i].normal, own.normal))) *
                180 / std::numbers::pi);
    const Finish<float> finish = UnpackFinish(read[i].finish);
    roughness.Add(Abs(finish.roughness - own.finish.roughness));
    metallic.Add(Abs(finish.metallic - own.finish.metallic));
  }
  const auto count = static_cast<double>(read.size());
  absl::PrintF("  mean and largest error: CIE94 %.2f, %.2f; RGB %.1f/%.1f/%.1f, %.0f/%.0f/%.0f\n",
               packed.info().mean_color_error(), packed.info().max_color_error(),
               channels[0].sum / count, channels[1].sum / count, channels[2].sum / count,
               channels[0].largest, channels[1].largest, channels[2].largest);
  absl::PrintF("    normals %.3f, %.3f degrees; roughness %.3f, %.2f; metallic %.3f, %.2f\n",
               degrees.sum / count, degrees.largest, roughness.sum / count, roughness.largest,
               metallic.sum / count, metallic.largest);
  return absl::OkStatus();
}

// A block of pixels sees 16 nodes among `reach` consecutive ones, and the next block sees the next.
absl::Status PrintReadingTimes(const PackedAttributes& packed, Device& device) {
  std::mt19937_64 random(1);
  absl::PrintF("  reading all of a node, in blocks of 16 among");
  for (const uint64_t reach : {32, 1024, 32768}) {
    std::vector<uint64_t> numbers(1U << 20U);
    for (size_t i = 0; i < numbers.size(); ++i) {
      numbers[i] = (i / 16 * reach + random() % reach) % packed.nodes();
    }
    AFAR_RETURN_IF_ERROR(packed.Read(device, numbers).status());
    absl::PrintF(" %d: %.1f ns;", reach,
                 packed.kernel_seconds() * 1e9 / static_cast<double>(numbers.size()));
  }
  absl::PrintF("\n");
  return absl::OkStatus();
}

absl::Status Measure(const Sample& sample, const std::string& recipe, bool thins) {
  AttributeBuilder builder(sample.survey, VoxelRecipeOf(recipe), {.thins = thins});
  const std::clock_t start = std::clock();
  for (size_t i = 1; i < sample.starts.size(); ++i) {
    builder.Append(builder.Encode(
        std::span(sample.nodes).first(sample.starts[i]).subspan(sample.starts[i - 1])));
  }
  const auto nodes = static_cast<double>(sample.nodes.size());
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  const PackedAttributes packed(std::move(builder), sample.nodes.size());
  const v1::VoxelDagInfo& info = packed.info();
  const uint64_t bytes = info.color_bytes() + info.normal_bytes() + info.material_bytes();
  absl::PrintF("%s%s: %.3f bytes a node, encoded in %.0f ns\n", recipe, thins ? "" : ", nearest",
               sample.BitsPerNode(bytes) / 8, seconds * 1e9 / nodes);
  const auto print_part = [&](const char* name, uint64_t part_bytes, double plain_bits) {
    absl::PrintF("  %-9s %8.1f MiB, %6.3f bits a node, %5.1f%% of %.0f\n", name,
                 sample.Megabytes(static_cast<double>(part_bytes)), sample.BitsPerNode(part_bytes),
                 100 * sample.BitsPerNode(part_bytes) / plain_bits, plain_bits);
  };
  print_part("colours", info.color_bytes(), 24);
  print_part("normals", info.normal_bytes(), 32);
  print_part("the rest", info.material_bytes(), 32 * kMaterialWords);
  const std::unique_ptr<Device> device = MakeCpuDevice();
  AFAR_RETURN_IF_ERROR(PrintErrors(sample, packed, *device));
  return PrintReadingTimes(packed, *device);
}

// The rows of table 2.1 that come before palettes.
void PrintPlainSizes(const Sample& sample) {
  std::vector<bool> seen(1U << 24U);
  for (const VoxelSample& node : sample.nodes) seen[PackSrgb(node.color)] = true;
  const auto distinct = static_cast<uint64_t>(std::count(seen.begin(), seen.end(), true));
  const auto nodes = static_cast<double>(sample.nodes.size());
  const auto index_bits = static_cast<double>(std::bit_width(distinct - 1));
  absl::PrintF("%.0f million nodes, %.2f of them sampled, with %d distinct 24-bit colours\n",
               nodes * sample.scale / 1e6, nodes / 1e6, distinct);
  absl::PrintF("  a plain array %.0f MiB, indices into a material array %.0f MiB\n",
               sample.Megabytes(nodes * 3), sample.Megabytes(nodes * index_bits / 8));
}

absl::Status Run(std::vector<std::string> arguments) {
  const bool defaults_only = std::erase(arguments, "--defaults") > 0;
  uint32_t every = 1;
  std::erase_if(arguments, [&](absl::string_view argument) {
    return absl::ConsumePrefix(&argument, "--every=") && absl::SimpleAtoi(argument, &every);
  });
  uint32_t resolution = 0;
  if (arguments.size() != 2 || !absl::SimpleAtoi(arguments[1], &resolution) || every == 0 ||
      !std::has_single_bit(resolution) || resolution < 8 || resolution > 1U << kMaxRootLevel) {
    return absl::InvalidArgumentError(
        "usage: attribute_bench SCENE RESOLUTION [--every=N] [--defaults]");
  }
  Progress silent;
  AFAR_ASSIGN_OR_RETURN(SceneSource source, ImportScene(arguments[0], silent));
  AFAR_ASSIGN_OR_RETURN(const BuiltMesh mesh, BuildMesh(std::move(source), silent));
  Sample sample;
  AFAR_RETURN_IF_ERROR(Voxelize(mesh.View(), resolution, every, sample));
  if (sample.nodes.empty()) return absl::InvalidArgumentError("the sample has no voxels");
  PrintPlainSizes(sample);
  if (defaults_only) return Measure(sample, "color_bits: 12", true);
  AFAR_RETURN_IF_ERROR(Measure(sample, "codec: VOXEL_CODEC_LOSSLESS", true));
  for (const char* recipe : {"color_bits: 14 normal_bits: 16", "color_bits: 12 normal_bits: 12",
                             "color_bits: 10 normal_bits: 10"}) {
    AFAR_RETURN_IF_ERROR(Measure(sample, recipe, false));
    AFAR_RETURN_IF_ERROR(Measure(sample, recipe, true));
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  const absl::Status status = afar::Run({argv + 1, argv + argc});
  if (!status.ok()) std::cerr << status.message() << "\n";
  return status.ok() ? 0 : 1;
}
