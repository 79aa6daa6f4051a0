#include "tests/renderer/voxel/built_dag.h"

#include <google/protobuf/text_format.h>

#include <map>
#include <random>
#include <stdexcept>

#include "afar/v1/pack.pb.h"
#include "common/field_defaults.h"
#include "renderer/base/color.h"
#include "renderer/device/cpu_device.h"
#include "renderer/light/sky.h"
#include "renderer/voxel/dag_sections.h"
#include "tests/support/scenes.h"

namespace afar {
namespace {

OctreeNode ChildOf(const OctreeNode& node, uint32_t child) {
  return {node.level - 1,
          {node.cell[0] * 2 + child % 2, node.cell[1] * 2 + child / 2 % 2,
           node.cell[2] * 2 + child / 4}};
}

void Walk(const ShapeView& dag, const OctreeNode& node, uint32_t pointer, uint32_t mirror,
          std::vector<OctreeNode>& nodes) {
  const size_t number = nodes.size();
  nodes.push_back(node);
  uint32_t rank = 0;
  for (uint32_t child = 0; child < 8; ++child) {
    if (node.level == kLeafLevel) {
      const DagLeaf& leaf = dag.leaves[pointer];
      const uint32_t voxels = (child < 4 ? leaf.low : leaf.high) >> child % 4 * 8 & 255U;
      if (voxels != 0) nodes.push_back(ChildOf(node, child ^ mirror));
      for (uint32_t voxel = 0; voxel < 8; ++voxel) {
        if ((voxels >> voxel & 1U) != 0)
          nodes.push_back(ChildOf(ChildOf(node, child ^ mirror), voxel ^ mirror));
      }
    } else if ((dag.ChildMask(node.level, pointer) >> child & 1U) != 0) {
      const DagChild link = dag.Child(node.level, pointer, rank++);
      if (number + link.offset != nodes.size()) throw std::logic_error("wrong offset");
      Walk(dag, ChildOf(node, child ^ mirror), link.pointer, mirror ^ link.mirror, nodes);
    }
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<BuiltDag>> BuiltDag::Create(SceneSource source,
                                                           const DagOptions& options) {
  auto built = std::make_unique<BuiltDag>();
  const SourceVoxels voxels = std::exchange(source.voxels, {});
  const std::shared_ptr<const Scan> scan = source.scan;
  built->mesh = MustBuild(std::move(source));
  built->device = MakeCpuDevice();
  v1::PackManifest manifest;
  v1::Recipe& recipe = *manifest.mutable_recipe();
  recipe.mutable_sun()->mutable_direction()->set_y(1);
  recipe.mutable_voxel()->set_resolution(options.resolution);
  if (!google::protobuf::TextFormat::MergeFromString(options.recipe, recipe.mutable_voxel())) {
    throw std::invalid_argument(options.recipe);
  }
  AFAR_RETURN_IF_ERROR(ApplyDefaults(*recipe.mutable_voxel(), UnsetMessages::kLeave));
  Progress silent;
  PackWriter writer;
  AFAR_RETURN_IF_ERROR(
      AddVoxelDag({built->mesh.View(), recipe, Sky(recipe.sun()), *built->device, silent, writer,
                   built->info, voxels.cells.empty() ? nullptr : &voxels, scan.get()},
                  options.memory_bytes));
  AFAR_RETURN_IF_ERROR(writer.Write(built->path(), manifest));
  AFAR_ASSIGN_OR_RETURN(built->pack, Pack::Open(built->path()));
  AFAR_ASSIGN_OR_RETURN(built->dag, VoxelDag::Load(*built->pack, *built->device));
  AFAR_RETURN_IF_ERROR(built->pack->CheckRequiredSectionsWereRead());
  return built;
}

std::vector<OctreeNode> BuiltDag::Nodes() const {
  std::vector<OctreeNode> nodes;
  const ShapeView& shape = view().shape;
  if (shape.header.octree_nodes > 0) Walk(shape, {shape.header.grid.root_level, {}}, 0, 0, nodes);
  return nodes;
}

std::map<Cell, uint32_t> BuiltDag::FinestNodes() const {
  std::map<Cell, uint32_t> voxels;
  const std::vector<OctreeNode> nodes = Nodes();
  for (uint32_t number = 0; number < nodes.size(); ++number) {
    if (nodes[number].level == 0) voxels[nodes[number].cell] = number;
  }
  return voxels;
}

absl::Status BuiltDag::LoadChanged(
    const SectionId& target, const std::function<void(std::vector<std::byte>&)>& change) const {
  PackWriter writer;
  for (const v1::PackSection& section : pack->manifest().sections()) {
    const SectionId id = {section.name().c_str(), section.version()};
    AFAR_ASSIGN_OR_RETURN(const Span<const std::byte> stored, pack->Read<std::byte>(id));
    std::vector<std::byte> bytes(stored.begin(), stored.end());
    if (section.name() == target.FullName()) change(bytes);
    writer.Add(id, std::move(bytes));
  }
  v1::PackManifest manifest;
  AFAR_RETURN_IF_ERROR(writer.Write(folder / "changed.afar", manifest));
  AFAR_ASSIGN_OR_RETURN(const std::unique_ptr<Pack> changed, Pack::Open(folder / "changed.afar"));
  return VoxelDag::Load(*changed, *device).status();
}

SceneSource RandomCells(uint32_t seed, uint32_t side, uint32_t colors) {
  std::mt19937 random(seed);
  SceneSource scene;
  AddObject(scene, Cuboid({0, 0, 0}, {1, 1, 1}));
  for (uint32_t i = 1; i < colors; ++i) {
    scene.materials.push_back(Matte(LinearFromSrgb(UnpackRgb8(static_cast<uint32_t>(random())))));
  }
  std::map<Cell, uint16_t> cells;
  for (int clump = 0; clump < 60; ++clump) {
    const auto below = [&](uint32_t limit) { return static_cast<uint32_t>(random() % limit); };
    const Cell corner = {below(side), below(side), below(side)};
    const uint32_t width = 1 + below(side / 4);
    for (uint32_t i = below(width * width * 2) + 1; i > 0; --i) {
      Cell cell = corner;
      for (uint32_t& coordinate : cell) coordinate = (coordinate + below(width)) % side;
      cells[cell] = static_cast<uint16_t>(below(colors));
    }
  }
  scene.voxels = {.corner = {-3, 0, -2}, .side = 0.125f};
  for (const auto& [cell, material] : cells) {
    scene.voxels.cells.push_back({static_cast<uint16_t>(cell[0]), static_cast<uint16_t>(cell[1]),
                                  static_cast<uint16_t>(cell[2]), material});
  }
  return scene;
}

}  // namespace afar
