#include "renderer/raster/rasterizer.h"

#include <atomic>
#include <map>

#include "renderer/base/parallel.h"
#include "renderer/device/cpu_device.h"
#include "renderer/raster/clusters.h"
#include "renderer/raster/tile_bins.h"
#include "renderer/raster/tile_kernel.h"

namespace afar {
namespace {

// These bound the memory of a draw: 4 million triangles, and 256 MB if each touches every tile.
constexpr size_t kGroupsPerBatch = 1 << 14;
constexpr size_t kGroupsTimesTiles = 1 << 22;
constexpr size_t kBlocksPerTask = 1024;

// One draw, with all its buffers in host memory.
struct Request {
  const Projector& projector;
  const PixelGrid& grid;
  RasterOptions options;
  RasterBlend blend = RasterBlend::kAsMask;
  VisibilityBlock* result;
};

bool IsDrawn(const MeshView& scene, const Instance& instance, const Request& request) {
  const bool skips_glass = request.options.casters || request.blend == RasterBlend::kByChance;
  return !instance.Has(Instance::kHidden) && !(skips_glass && scene.MaterialOf(instance).IsGlass());
}

// Keeps in `glass` those pixels of `nearest` that are see-through. Returns whether there are any.
bool FindGlass(const MeshView& scene, Span<const VisibilityBlock> nearest, VisibilityBlock* glass) {
  std::atomic<bool> any = false;
  ParallelFor(nearest.size, kBlocksPerTask, [&](size_t begin, size_t end) {
    bool found = false;
    for (size_t i = begin; i < end; ++i) {
      VisibilityBlock& block = glass[i] = nearest[i];
      for (uint32_t lane = 0; lane < kBlockPixels; ++lane) {
        const bool keeps = block.depth[lane] > 0 &&
                           scene.MaterialOf(scene.instances[block.instance[lane]]).IsSeeThrough();
        if (!keeps) block.depth[lane] = 0;
        found |= keeps;
      }
    }
    if (found) any = true;
  });
  return any;
}

void ReplaceGlass(const VisibilityBlock* glass, const VisibilityBlock* behind,
                  Span<VisibilityBlock> nearest) {
  ParallelFor(nearest.size, kBlocksPerTask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      for (uint32_t lane = 0; lane < kBlockPixels; ++lane) {
        if (!(glass[i].depth[lane] > 0)) continue;
        nearest[i].depth[lane] = behind[i].depth[lane];
        nearest[i].instance[lane] = behind[i].instance[lane];
        nearest[i].primitive[lane] = behind[i].primitive[lane];
      }
    }
  });
}

}  // namespace

struct Rasterizer::State {
  struct Deformed {
    MeshClusters clusters;
    uint64_t pose_number = 0;
  };

  const MeshClusters& ClustersOf(const Frame& frame, uint32_t number) {
    const MeshClusters& stored = frame.clusters->Of(number);
    const Mesh& mesh = frame.host_mesh.meshes[number];
    if (!mesh.Has(Mesh::kDeforms) || frame.pose_number == 0) return stored;
    Deformed& copy = deformed[number];
    if (copy.pose_number == 0) copy.clusters = stored;
    if (std::exchange(copy.pose_number, frame.pose_number) != frame.pose_number) {
      copy.clusters.Refit(frame.host_mesh, mesh);
    }
    return copy.clusters;
  }

  // Lists the instances whose boxes may show.
  void FindInstances(const Frame& frame, const Request& request, const CullKernel& cull) {
    const MeshView& scene = frame.host_mesh;
    instances.clear();
    meshes.clear();
    may_reach_back = false;
    for (uint32_t number = 0; number < scene.instances.size; ++number) {
      const Instance& instance = scene.instances[number];
      if (!IsDrawn(scene, instance, request)) continue;
      const std::optional<InstanceView> view = InstanceView::Create(
          request.projector,
          instance.Has(Instance::kInWorldSpace) ? Transform{} : instance.world_from_object);
      const MeshClusters& mesh = ClustersOf(frame, instance.mesh);
      const Vec3 center = mesh.bounds.Center();
      const Vec3 half = mesh.bounds.Extent() * 0.5f + Abs(center) * 0x1p-22f;
      if (!view || !view->MaySee(center, half, cull.low, cull.high)) continue;
      if (request.projector.has_parallel_rays) {
        const Linear nearness = Linear::From(view->rows[InstanceView::kNearness]);
        may_reach_back |= nearness.At(center) + Dot(Abs(nearness.xyz), half) >= 0;
      }
      const Material& material = scene.MaterialOf(instance);
      const bool dissolves =
          !request.options.casters && !frame.dissolves.empty() && frame.dissolves[number].share < 1;
      instances.push_back({.view = *view,
                           .number = number,
                           .both_sides = request.options.casters || request.options.both_sides ||
                                         material.Has(Material::kDoubleSided),
                           .has_holes = material.HasHoles(),
                           .dissolve = dissolves ? &frame.dissolves[number] : nullptr});
      meshes.push_back(&mesh);
    }
  }

  absl::Status DrawBatch(Device& cores, CullKernel cull, TileKernel& kernel) {
    if (!kernel.is_last_batch) {
      unfinished.resize(kernel.tiles.Count());
      kernel.unfinished = unfinished.data();
    }
    if (pictures.size() < groups.size()) pictures.resize(groups.size());
    cull.groups = groups.data();
    cull.pictures = pictures.data();
    AFAR_RETURN_IF_ERROR(Launch(cores, cull, groups.size() * kMaxLanes));
    bins.Fill(kernel.tiles, SpanOf(groups), pictures.data());
    kernel.bins = bins.View();
    AFAR_RETURN_IF_ERROR(Launch(cores, kernel, kernel.tiles.Count() * kMaxLanes));
    kernel.is_first_batch = false;
    groups.clear();
    return absl::OkStatus();
  }

  absl::Status Draw(const Frame& frame, const Request& request) {
    if (!frame.device.SharesHostMemory() && cpu == nullptr) cpu = MakeCpuDevice();
    Device& cores = frame.device.SharesHostMemory() ? frame.device : *cpu;
    const TileGrid tiles(request.grid);
    const CullKernel cull = {.low = {ToFloat(tiles.pixels.left), ToFloat(tiles.pixels.top)},
                             .high = {ToFloat(tiles.pixels.right), ToFloat(tiles.pixels.bottom)}};
    FindInstances(frame, request, cull);
    TileKernel kernel = {.scene = frame.host_mesh,
                         .grid = request.grid,
                         .tiles = tiles,
                         .has_parallel_rays = request.projector.has_parallel_rays,
                         .may_reach_back = may_reach_back,
                         .blend = request.blend,
                         .seed = frame.sample,
                         .behind = request.options.behind,
                         .is_first_batch = true,
                         .result = request.result};
    if (const auto world = InstanceView::Create(request.projector, {})) {
      kernel.inverse_w = ToSingle(Vec3d{world->columns[InstanceView::kX].at_origin,
                                        world->columns[InstanceView::kY].at_origin,
                                        world->columns[InstanceView::kW].at_origin});
    }
    groups.clear();
    const size_t batch = std::min(kGroupsPerBatch, kGroupsTimesTiles / tiles.Count() + 1);
    for (size_t i = 0; i < instances.size(); ++i) {
      const MeshClusters& mesh = *meshes[i];
      for (size_t first = 0; first < mesh.clusters.size(); first += kMaxLanes) {
        if (groups.size() == batch) AFAR_RETURN_IF_ERROR(DrawBatch(cores, cull, kernel));
        const size_t count = std::min<size_t>(kMaxLanes, mesh.clusters.size() - first);
        groups.push_back({&instances[i], &mesh.clusters[first], &mesh.boxes[first / kMaxLanes],
                          static_cast<uint32_t>(count)});
      }
    }
    kernel.is_last_batch = true;
    return DrawBatch(cores, cull, kernel);
  }

  // Moves what is see-through from `nearest` to `glass`, and draws what lies behind it.
  absl::Status SplitOffGlass(const Frame& frame, const Projector& projector,
                             Span<VisibilityBlock> nearest, VisibilityBlock* glass) {
    if (!FindGlass(frame.host_mesh, nearest, glass)) return absl::OkStatus();
    other_layer.resize(nearest.size);
    AFAR_RETURN_IF_ERROR(Draw(
        frame,
        {projector, frame.grid, {.behind = glass}, RasterBlend::kByChance, other_layer.data()}));
    ReplaceGlass(glass, other_layer.data(), nearest);
    return absl::OkStatus();
  }

  std::unique_ptr<Device> cpu;  // For a frame whose device is not the host's.
  std::map<uint32_t, Deformed> deformed;
  std::vector<DrawnInstance> instances;
  std::vector<const MeshClusters*> meshes;  // Of each of those.
  bool may_reach_back = false;
  std::vector<ClusterGroup> groups;
  std::vector<GroupPicture> pictures;
  TileBins bins;
  std::vector<Tile> unfinished;
  std::vector<VisibilityBlock> other_layer;
  HostWriter<VisibilityBlock> writer;
  HostWriter<VisibilityBlock> glass_writer;
};

Rasterizer::Rasterizer() : state_(std::make_unique<State>()) {}
Rasterizer::~Rasterizer() = default;

absl::Status Rasterizer::Draw(const Frame& frame, const Projector& projector, const PixelGrid& grid,
                              const RasterOptions& options, VisibilityBlock* on_device) {
  const Span<VisibilityBlock> target = {on_device, grid.BlockCount()};
  Request request = {.projector = projector,
                     .grid = grid,
                     .options = options,
                     .result = state_->writer.Begin(frame.device, target).data};
  if (options.behind != nullptr && !frame.device.SharesHostMemory()) {
    state_->other_layer.resize(target.size);
    AFAR_RETURN_IF_ERROR(frame.device.CopyToHost(state_->other_layer.data(), options.behind,
                                                 target.size * sizeof(VisibilityBlock)));
    request.options.behind = state_->other_layer.data();
  }
  AFAR_RETURN_IF_ERROR(state_->Draw(frame, request));
  return state_->writer.End(frame.device, target);
}

absl::Status Rasterizer::DrawView(const Frame& frame) {
  const Projector projector = Projector::Of(frame.camera);
  Span<VisibilityBlock> target = {nullptr, frame.grid.BlockCount()};
  AFAR_ASSIGN_OR_RETURN(target.data, frame.buffers.Get(kVisibility));
  if (!frame.has_glass_layer) return Draw(frame, projector, frame.grid, {}, target.data);

  Span<VisibilityBlock> glass_target = target;
  AFAR_ASSIGN_OR_RETURN(glass_target.data, frame.buffers.Get(kGlassVisibility));
  const Span<VisibilityBlock> nearest = state_->writer.Begin(frame.device, target);
  AFAR_RETURN_IF_ERROR(
      state_->Draw(frame, {projector, frame.grid, {}, RasterBlend::kAnyAlpha, nearest.data}));
  AFAR_RETURN_IF_ERROR(state_->SplitOffGlass(
      frame, projector, nearest, state_->glass_writer.Begin(frame.device, glass_target).data));
  AFAR_RETURN_IF_ERROR(state_->glass_writer.End(frame.device, glass_target));
  return state_->writer.End(frame.device, target);
}

}  // namespace afar
