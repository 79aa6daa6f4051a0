#include "renderer/raster/clusters.h"

#include <algorithm>
#include <array>
#include <span>

#include "renderer/base/parallel.h"

namespace afar {
namespace {

// The size counts as a fourth axis, since one large triangle spoils the box of fifteen small ones.
struct Placed {
  std::array<float, 4> place;
  uint32_t triangle;
};

size_t WidestAxis(std::span<const Placed> triangles) {
  std::array<float, 4> low = triangles[0].place;
  std::array<float, 4> high = low;
  for (const Placed& triangle : triangles) {
    for (size_t axis = 0; axis < 4; ++axis) {
      low[axis] = Min(low[axis], triangle.place[axis]);
      high[axis] = Max(high[axis], triangle.place[axis]);
    }
  }
  for (size_t axis = 0; axis < 4; ++axis) high[axis] -= low[axis];
  return std::ranges::max_element(high) - high.begin();
}

// Halves them until each run of kClusterTriangles is a cell of a k-d tree.
void Order(std::span<Placed> triangles) {
  if (triangles.size() <= kClusterTriangles) return;
  const size_t axis = WidestAxis(triangles);
  const size_t clusters = (triangles.size() + kClusterTriangles - 1) / kClusterTriangles;
  const size_t half = clusters / 2 * kClusterTriangles;
  std::nth_element(
      triangles.begin(), triangles.begin() + static_cast<ptrdiff_t>(half), triangles.end(),
      [axis](const Placed& a, const Placed& b) { return a.place[axis] < b.place[axis]; });
  Order(triangles.first(half));
  Order(triangles.subspan(half));
}

void StoreAxes(const Vec3& v, float (&axes)[3][kMaxLanes], size_t lane) {
  axes[0][lane] = v.x;
  axes[1][lane] = v.y;
  axes[2][lane] = v.z;
}

}  // namespace

MeshClusters MeshClusters::Build(const MeshView& scene, const Mesh& mesh) {
  std::vector<Placed> placed(mesh.triangle_count);
  for (uint32_t i = 0; i < mesh.triangle_count; ++i) {
    Box box;
    for (int corner = 0; corner < 3; ++corner) box.Grow(scene.VertexOf(mesh, i, corner).position);
    const Vec3 center = box.Center();
    placed[i] = {{center.x, center.y, center.z, MaxComponent(box.Extent())}, i};
  }
  Order(placed);
  MeshClusters result;
  result.clusters.resize((placed.size() + kClusterTriangles - 1) / kClusterTriangles);
  result.boxes.resize((result.clusters.size() + kMaxLanes - 1) / kMaxLanes);
  for (size_t i = 0; i < placed.size(); ++i) {
    result.clusters[i / kClusterTriangles].triangles[i % kClusterTriangles] = placed[i].triangle;
  }
  result.Refit(scene, mesh);
  return result;
}

void MeshClusters::Refit(const MeshView& scene, const Mesh& mesh) {
  bounds = {};
  for (size_t i = 0; i < clusters.size(); ++i) {
    Cluster& cluster = clusters[i];
    Box box;
    const size_t count =
        std::min<size_t>(kClusterTriangles, mesh.triangle_count - i * kClusterTriangles);
    for (size_t lane = 0; lane < count; ++lane) {
      for (int corner = 0; corner < 3; ++corner) {
        const Vec3& position = scene.VertexOf(mesh, cluster.triangles[lane], corner).position;
        StoreAxes(position, cluster.corners[corner], lane);
        box.Grow(position);
      }
    }
    // The slack covers the rounding of the centre.
    const Vec3 half = box.Extent() * 0.5f + Max(Abs(box.min), Abs(box.max)) * 0x1p-22f;
    StoreAxes(box.Center(), boxes[i / kMaxLanes].center, i % kMaxLanes);
    StoreAxes(half, boxes[i / kMaxLanes].half_extent, i % kMaxLanes);
    bounds.Grow(box);
  }
}

ClusterLibrary::ClusterLibrary(const MeshView& scene)
    : scene_(scene), entries_(std::make_unique<Entry[]>(scene.meshes.size)) {}

const MeshClusters& ClusterLibrary::Of(uint32_t mesh) const {
  Entry& entry = entries_[mesh];
  std::call_once(entry.built,
                 [&] { entry.clusters = MeshClusters::Build(scene_, scene_.meshes[mesh]); });
  return entry.clusters;
}

void ClusterLibrary::Prepare() const {
  ParallelForEach(scene_.instances.size, [&](size_t i) { Of(scene_.instances[i].mesh); });
}

}  // namespace afar
