#include "renderer/lod/simplifier.h"

#include <meshoptimizer.h>

#include <algorithm>
#include <optional>

#include "common/status.h"
#include "renderer/lod/stored_levels.h"

namespace afar::lod {
namespace {

// The simplifier sees only positions, and a flat wall may lose all its colours and normals at no
// distance. So a level's error is at least this share of the size that its triangles have grown by.
constexpr float kErrorPerTriangleSide = 1.0f / 4;

std::vector<Vec3> PositionsOf(const MeshView& scene, const Mesh& mesh) {
  std::vector<Vec3> positions(mesh.vertex_count);
  const Vertex* vertices = scene.VerticesOf(mesh);
  for (uint32_t i = 0; i < mesh.vertex_count; ++i) positions[i] = vertices[i].position;
  return positions;
}

std::span<const uint32_t> IndicesOf(const MeshView& scene, const Mesh& mesh) {
  return {reinterpret_cast<const uint32_t*>(&scene.triangles[mesh.first_triangle]),
          size_t{3} * mesh.triangle_count};
}

Vec3 ScaledNormal(const TriangleList& list, size_t triangle) {
  const Vec3& a = list.Corner(triangle, 0);
  return Cross(list.Corner(triangle, 1) - a, list.Corner(triangle, 2) - a);
}

// Twice the area of the triangle that a random point of the surface lies in, on average.
double TypicalSquare(const TriangleList& list) {
  double sum = 0;
  double sum_of_squares = 0;
  for (size_t i = 0; i < list.size(); ++i) {
    const Vec3d normal = ToDouble(ScaledNormal(list, i));
    sum += std::sqrt(Dot(normal, normal));
    sum_of_squares += Dot(normal, normal);
  }
  return sum > 0 ? sum_of_squares / sum : 0;
}

// Takes ever rougher means, as the gentler ones stop making headway.
class Simplifier {
 public:
  Simplifier(const MeshView& scene, const Mesh& mesh, bool keeps_borders)
      : scene_(scene),
        mesh_(mesh),
        keeps_borders_(keeps_borders),
        is_textured_(std::ranges::any_of(
            kTextureUses, [&](auto use) { return (scene.materials[mesh.material].*use).IsSet(); })),
        positions_(PositionsOf(scene, mesh)),
        scale_(meshopt_simplifyScale(&positions_[0].x, positions_.size(), sizeof(Vec3))),
        indices_(IndicesOf(scene, mesh).begin(), IndicesOf(scene, mesh).end()) {
    Weld();
  }

  size_t triangles() const { return indices_.size() / 3; }

  // Nothing if it cannot get half way to `target` triangles.
  std::optional<SimplifiedLevel> Next(size_t target) {
    while (true) {
      SimplifiedLevel level = Try(target);
      const size_t count = level.indices.size() / 3;
      if (count > 0 && count <= (triangles() + target) / 2) {
        meshopt_optimizeVertexCache(level.indices.data(), level.indices.data(),
                                    level.indices.size(), positions_.size());
        indices_ = level.indices;
        return level;
      }
      if (means_ == Means::kKeepingSeams) {
        means_ = Means::kAcrossCreases;
        Weld();
      } else if (means_ == Means::kAcrossCreases && !is_textured_) {
        means_ = Means::kOnGrid;
      } else {
        return std::nullopt;
      }
    }
  }

 private:
  enum class Means {
    kKeepingSeams,   // Edge collapses that keep every attribute's seams.
    kAcrossCreases,  // The same, but vertices that differ only in their normals count as one.
    kOnGrid,         // Vertices merge whatever joins them, which would tear a texture.
  };

  // meshoptimizer takes two vertices in one place for a seam, even if they are equal.
  void Weld() {
    struct Key {
      Vertex vertex;
      Vec2 second_uv;
    };
    std::vector<Key> keys(mesh_.vertex_count);
    for (uint32_t i = 0; i < mesh_.vertex_count; ++i) {
      Key& key = keys[i];
      key.vertex = scene_.VerticesOf(mesh_)[i];
      if (means_ != Means::kKeepingSeams) key.vertex.normal = key.vertex.tangent = 0;
      if (!is_textured_) {
        key.vertex.uv = {};
      } else if (mesh_.Has(Mesh::kHasSecondUvs)) {
        key.second_uv = scene_.second_uvs[mesh_.first_second_uv + i];
      }
    }
    meshopt_generateShadowIndexBuffer(indices_.data(), indices_.data(), indices_.size(),
                                      keys.data(), keys.size(), sizeof(Key), sizeof(Key));
  }

  SimplifiedLevel Try(size_t target) const {
    constexpr float kAnyError = 1;
    std::vector<uint32_t> indices(indices_.size());
    float error = 0;
    if (means_ == Means::kOnGrid) {
      indices.resize(meshopt_simplifySloppy(indices.data(), indices_.data(), indices_.size(),
                                            &positions_[0].x, positions_.size(), sizeof(Vec3),
                                            3 * target, kAnyError, &error));
    } else {
      indices.resize(meshopt_simplify(indices.data(), indices_.data(), indices_.size(),
                                      &positions_[0].x, positions_.size(), sizeof(Vec3), 3 * target,
                                      kAnyError, keeps_borders_ ? meshopt_SimplifyLockBorder : 0,
                                      &error));
    }
    // Its own estimate is low, but has seen every thin part, which samples may miss.
    SimplifiedLevel level = {.error = IsFinite(error * scale_) ? error * scale_ : 0};
    const TriangleList list = {positions_, indices};
    for (size_t i = 0; i < list.size(); ++i) {
      if (ScaledNormal(list, i) == Vec3{} && !mesh_.Has(Mesh::kDeforms)) continue;
      level.indices.insert(level.indices.end(), &indices[3 * i], &indices[3 * i] + 3);
    }
    return level;
  }

  const MeshView& scene_;
  const Mesh& mesh_;
  const bool keeps_borders_;
  const bool is_textured_;
  const std::vector<Vec3> positions_;
  const float scale_;
  std::vector<uint32_t> indices_;
  Means means_ = Means::kKeepingSeams;
};

}  // namespace

std::vector<SimplifiedLevel> Simplify(const MeshView& scene, const Mesh& mesh,
                                      const SimplifyOptions& options) {
  std::vector<SimplifiedLevel> levels;
  Simplifier simplifier(scene, mesh, options.keeps_borders);
  while (levels.size() + 1 < kMaxLevels) {
    const auto target =
        static_cast<size_t>(static_cast<double>(simplifier.triangles()) * options.ratio);
    if (target < options.min_triangles) break;
    std::optional<SimplifiedLevel> level = simplifier.Next(target);
    if (!level.has_value()) break;
    levels.push_back(*std::move(level));
  }
  return levels;
}

absl::Status MeasureLevels(const SurfaceGauge& gauge, const MeshView& scene, const Mesh& mesh,
                           std::vector<SimplifiedLevel>& levels) {
  if (levels.empty()) return absl::OkStatus();
  const std::vector<Vec3> positions = PositionsOf(scene, mesh);
  AFAR_ASSIGN_OR_RETURN(const auto finest, gauge.Prepare({positions, IndicesOf(scene, mesh)}));
  const double finest_square = TypicalSquare(finest.triangles);
  float error = 0;
  float distance = 0;
  for (SimplifiedLevel& level : levels) {
    const TriangleList list = {positions, level.indices};
    AFAR_ASSIGN_OR_RETURN(const float measured, gauge.Distance(finest, list));
    const auto growth =
        static_cast<float>(std::sqrt(std::max(TypicalSquare(list) - finest_square, 0.0)));
    level.distance = distance = std::max({distance, level.distance, measured});
    level.error = error = std::max({error, level.error, distance, growth * kErrorPerTriangleSide});
  }
  return absl::OkStatus();
}

}  // namespace afar::lod
