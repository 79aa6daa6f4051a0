#include "renderer/voxel/dag_sections.h"

#include <bit>
#include <set>

#include "afar/v1/recipe.pb.h"
#include "afar/v1/scene.pb.h"
#include "common/memory.h"
#include "common/status.h"
#include "renderer/base/parallel.h"
#include "renderer/scene/scene_source.h"
#include "renderer/voxel/dag_build.h"
#include "renderer/voxel/scan/scan_dag.h"
#include "renderer/voxel/shape/shape.h"
#include "renderer/voxel/source/cell_source.h"
#include "renderer/voxel/source/mesh_voxelizer.h"

namespace afar {
namespace {

// A mesh's colours are surveyed in a grid of 256^3, with its textures at their final sharpness.
constexpr uint32_t kSurveyLevel = 8;

// The colours of untextured materials, if they leave most of the table to the others.
std::vector<uint32_t> PlainColors(const MeshView& scene, size_t table_size) {
  std::set<uint32_t> colors;
  for (const Mesh& mesh : scene.meshes) {
    const Material& material = scene.materials[mesh.material];
    if (!mesh.Has(Mesh::kHasColors) && !material.base_color_texture.IsSet()) {
      colors.insert(PackVoxelColor(material.base_color));
    }
  }
  if (colors.size() > table_size / 4) return {};
  return {colors.begin(), colors.end()};
}

absl::Status AddDagOfCells(const BuildContext& context, uint64_t memory_bytes) {
  AFAR_ASSIGN_OR_RETURN(const CellSource source,
                        CellSource::Create(*context.voxels, context.mesh.materials));
  return AddDagOf({.source = source,
                   .survey = &source,
                   .exact_colors = source.Colors(),
                   .flags = DagHeader::kCubes,
                   .expected_voxels = static_cast<double>(context.voxels->cells.size())},
                  context, memory_bytes);
}

absl::Status AddDagOfMesh(const BuildContext& context, uint64_t memory_bytes) {
  const MeshView& mesh = context.mesh;
  const v1::VoxelRecipe& recipe = context.recipe.voxel();
  const VoxelGrid grid = GridAround(mesh.bounds, std::countr_zero(recipe.resolution()));
  const VoxelGrid coarse = GridAround(mesh.bounds, Min(grid.root_level, kSurveyLevel));
  const MeshVoxelizer source(mesh, grid, grid.voxel_size);
  const MeshVoxelizer survey(mesh, coarse, grid.voxel_size);
  return AddDagOf({.source = source,
                   .survey = &survey,
                   .exact_colors = PlainColors(mesh, size_t{1} << recipe.color_bits()),
                   .expected_voxels = source.EstimateVoxels()},
                  context, memory_bytes);
}

}  // namespace

absl::Status AddVoxelDag(const BuildContext& context, uint64_t memory_bytes) {
  if (context.scan != nullptr) return AddScanDag(context, memory_bytes);
  const bool has_cells = context.voxels != nullptr && !context.voxels->cells.empty();
  return has_cells ? AddDagOfCells(context, memory_bytes) : AddDagOfMesh(context, memory_bytes);
}

absl::Status AddVoxelDag(const BuildContext& context) {
  return AddVoxelDag(context, MemoryLimit());
}

}  // namespace afar
