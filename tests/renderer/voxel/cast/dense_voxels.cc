#include "tests/renderer/voxel/cast/dense_voxels.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "afar/v1/pack.pb.h"
#include "common/field_defaults.h"
#include "renderer/device/cpu_device.h"
#include "renderer/light/sky.h"
#include "renderer/voxel/dag_build.h"

namespace afar {
namespace {

OctreeNode Above(const Cell& voxel, uint32_t level) {
  return {level, {voxel[0] >> level, voxel[1] >> level, voxel[2] >> level}};
}

double SideOf(const VoxelGrid& grid, int axis) {
  return static_cast<double>(grid.voxel_size) * grid.stretch[axis];
}

// Where the ray crosses a plane of the grid. It does not run along it.
double Crossing(const ExactRay& ray, const VoxelGrid& grid, int axis, double plane) {
  return (grid.corner[axis] + plane * SideOf(grid, axis) - ray.origin[axis]) / ray.direction[axis];
}

double Coordinate(const ExactRay& ray, const VoxelGrid& grid, int axis) {
  return (ray.origin[axis] - grid.corner[axis]) / SideOf(grid, axis);
}

}  // namespace

Passage PassageOf(const ExactRay& ray, const VoxelGrid& grid, const OctreeNode& node,
                  double margin) {
  Passage passage;
  for (int axis = 0; axis < 3; ++axis) {
    const double low = (node.cell[axis] << node.level) - margin;
    const double high = ((node.cell[axis] + 1) << node.level) + margin;
    if (ray.direction[axis] == 0) {
      const double place = Coordinate(ray, grid, axis);
      if (place < low || place >= high) return {1, 0};
      continue;
    }
    const double a = Crossing(ray, grid, axis, low);
    const double b = Crossing(ray, grid, axis, high);
    if (std::min(a, b) > passage.entry) passage.axis = axis;
    passage.entry = std::max(passage.entry, std::min(a, b));
    passage.exit = std::min(passage.exit, std::max(a, b));
  }
  return passage;
}

DenseVoxels::DenseVoxels(uint32_t seed, const VoxelGrid& grid, const OctreeNode& region)
    : grid_(grid), region_(region) {
  for (uint32_t level = 0; level <= region.level; ++level) {
    filled_.emplace_back(size_t{1} << 3 * (region.level - level));
  }
  std::mt19937 random(seed);
  const auto below = [&](uint32_t limit) { return static_cast<uint32_t>(random() % limit); };
  const uint32_t side = 1U << region.level;
  // Clouds, plates and rods.
  for (uint32_t clump = 0; clump < side / 2; ++clump) {
    const Cell corner = {below(side), below(side), below(side)};
    Cell size = {1 + below(side / 3), 1 + below(side / 3), 1 + below(side / 3)};
    for (uint32_t i = below(3); i > 0; --i) size[below(3)] = 1;
    for (uint32_t i = std::min(size[0] * size[1] * size[2], 4 * side); i > 0; --i) {
      Cell voxel;
      for (int axis = 0; axis < 3; ++axis) {
        voxel[axis] = region.cell[axis] * side + (corner[axis] + below(size[axis])) % side;
      }
      Fill(voxel);
      voxel[0] ^= side - 1;
      Fill(voxel);
    }
  }
}

size_t DenseVoxels::IndexOf(const OctreeNode& node) const {
  const size_t side = size_t{1} << (region_.level - node.level);
  return node.cell[0] % side + side * (node.cell[1] % side + side * (node.cell[2] % side));
}

void DenseVoxels::Fill(const Cell& voxel) {
  if (filled_[0][IndexOf({0, voxel})]) return;
  voxels_.push_back(voxel);
  for (uint32_t level = 0; level <= region_.level; ++level) {
    filled_[level][IndexOf(Above(voxel, level))] = true;
  }
}

uint32_t DenseVoxels::ObjectAt(const Cell& voxel) {
  return 1 + (voxel[0] + 7 * voxel[1] + 41 * voxel[2]) % 251;
}

Vec3 DenseVoxels::PointAt(const Vec3& shares) const {
  const Vec3 cell = {ToFloat(region_.cell[0]), ToFloat(region_.cell[1]), ToFloat(region_.cell[2])};
  return grid_.corner +
         (cell + shares) * grid_.stretch * (grid_.voxel_size * ToFloat(1U << region_.level));
}

absl::Status DenseVoxels::ForEachSubtree(Visitor visit) const {
  std::map<uint64_t, std::vector<Cell>> subtrees;
  for (const Cell& voxel : voxels_) {
    subtrees[MortonKey(voxel) >> 3 * SubtreeLevel(grid_)].push_back(voxel);
  }
  for (const auto& [key, cells] : subtrees) {
    const auto fill = [voxels = cells](Subtree& subtree) {
      for (const Cell& voxel : voxels) {
        subtree.Add(MortonKey(voxel), {.weight = 1,
                                       .color = {ToFloat(voxel[0] % 3) / 2, 0.5f, 0.25f},
                                       .normal = {1, ToFloat(voxel[1] % 3), 2},
                                       .object = ObjectAt(voxel)});
      }
    };
    AFAR_RETURN_IF_ERROR(visit({key, fill}));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<BuiltDag>> DenseVoxels::Build(uint32_t layout) const {
  auto built = std::make_unique<BuiltDag>();
  built->device = MakeCpuDevice();
  v1::PackManifest manifest;
  v1::Recipe& recipe = *manifest.mutable_recipe();
  recipe.mutable_sun()->mutable_direction()->set_y(1);
  recipe.mutable_voxel()->set_merge_mirrors((layout & 1U) != 0);
  recipe.mutable_voxel()->set_entropy_pointers((layout & 2U) != 0);
  AFAR_RETURN_IF_ERROR(ApplyDefaults(*recipe.mutable_voxel(), UnsetMessages::kLeave));
  Progress silent;
  PackWriter writer;
  AFAR_RETURN_IF_ERROR(
      AddDagOf({.source = *this, .survey = this},
               {MeshView{}, recipe, Sky(recipe.sun()), *built->device, silent, writer, built->info},
               DagOptions().memory_bytes));
  AFAR_RETURN_IF_ERROR(writer.Write(built->path(), manifest));
  AFAR_ASSIGN_OR_RETURN(built->pack, Pack::Open(built->path()));
  AFAR_ASSIGN_OR_RETURN(built->dag, VoxelDag::Load(*built->pack, *built->device));
  return built;
}

// The first node above the voxel whose grandchildren are fine enough decides, by the distance at
// which the ray enters it.
uint32_t DenseVoxels::LevelSeen(const ExactRay& ray, const DetailLimits& limits,
                                const Cell& voxel) const {
  for (uint32_t level = grid_.root_level; level >= kLeafLevel; --level) {
    const double distance = PassageOf(ray, grid_, Above(voxel, level)).entry / grid_.voxel_size;
    for (const uint32_t seen : {level, level - 1, level - 2}) {
      if (distance > limits.distance[seen]) return seen;
    }
  }
  return 0;
}

std::optional<ExactHit> DenseVoxels::Walk(const ExactRay& ray, const DetailLimits& limits) const {
  const Passage whole = PassageOf(ray, grid_, region_);
  const uint32_t side = 1U << region_.level;
  std::vector<double> crossings;
  for (int axis = 0; axis < 3; ++axis) {
    for (uint32_t plane = 0; plane <= side && ray.direction[axis] != 0; ++plane) {
      const double distance = Crossing(ray, grid_, axis, region_.cell[axis] * side + plane);
      if (distance > 0 && distance >= whole.entry && distance <= whole.exit) {
        crossings.push_back(distance);
      }
    }
  }
  std::ranges::sort(crossings);
  for (size_t i = 1; i < crossings.size(); ++i) {
    if (crossings[i] == crossings[i - 1]) continue;
    const double between = (crossings[i - 1] + crossings[i]) / 2;
    const ExactRay there = {ray.origin + ray.direction * between, ray.direction};
    Cell voxel;
    for (int axis = 0; axis < 3; ++axis) {
      voxel[axis] = static_cast<uint32_t>(Coordinate(there, grid_, axis));
    }
    const OctreeNode node = Above(voxel, LevelSeen(ray, limits, voxel));
    if (filled_.at(node.level)[IndexOf(node)]) return ExactHit{node, PassageOf(ray, grid_, node)};
  }
  return std::nullopt;
}

double DenseVoxels::FirstSureEntry(const ExactRay& ray, double margin) const {
  double first = kInfinity;
  for (const Cell& voxel : voxels_) {
    const Passage sure = PassageOf(ray, grid_, {0, voxel}, -margin);
    if (sure.entry < sure.exit && PassageOf(ray, grid_, {0, voxel}, margin).entry > 0) {
      first = std::min(first, sure.entry);
    }
  }
  return first;
}

}  // namespace afar
