#include "tests/renderer/lod/oracle.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <random>

namespace afar {
namespace {

// Möller and Trumbore's test, of front faces only.
std::optional<double> Meet(const Vec3d& origin, const Vec3d& direction, const Vec3d& a,
                           const Vec3d& b, const Vec3d& c) {
  const Vec3d p = Cross(direction, c - a);
  const double determinant = Dot(b - a, p);
  if (determinant <= 0) return std::nullopt;
  const Vec3d q = Cross(origin - a, b - a);
  const double u = Dot(origin - a, p) / determinant;
  const double v = Dot(direction, q) / determinant;
  const double distance = Dot(c - a, q) / determinant;
  if (u < 0 || v < 0 || u + v > 1 || distance <= 0) return std::nullopt;
  return distance;
}

}  // namespace

struct Oracle::Fragment {
  double depth = INFINITY;
  uint32_t id = 0;
  Vec3 color = {0, 0, 0};
};

Oracle::Oracle(const std::vector<int>& order) {
  std::vector<Transform> places;
  for (const int ball : order) {
    const auto step = static_cast<float>(ball);
    places.push_back(Transform::Translation({1.1f * step - 1, 0.2f * step, -3 * step}) *
                     Transform::Rotation(Normalize(Vec3{1, 2, 0.5f}), 0.4f + step));
  }
  source_ =
      ThingsWithStandIn(Sphere({0, 0, 0}, 1, 6), Cuboid(Uniform3(-0.8f), Uniform3(0.8f)), places);
  AddObject(source_, Quad({-3, -2, 1.6f}, {6, 0, 0}, {0, 1.5f, 0}), Glowing(kGreen));
  std::mt19937 random(5);
  for (int i = 0; i < kCells * kCells * kCells; ++i) {
    pattern_.push_back((static_cast<double>(random() % 100) + 0.5) / 100);
  }
}

std::string Oracle::Recipe() const {
  return StandInRecipe(absl::StrCat("pattern { width: ", kCells, " height: ", kCells, " depth: ",
                                    kCells, " values: [", absl::StrJoin(pattern_, ","), "] }"));
}

Oracle::Fragment Oracle::Trace(const Vec3d& origin, const Vec3d& direction, uint32_t level,
                               double share) const {
  Fragment nearest;
  for (uint32_t id = 1; id < source_.instances.size(); ++id) {
    const SourceInstance& instance = source_.instances[id];
    const bool is_wall = instance.mesh == 2;
    const SourceMesh& mesh = source_.meshes[is_wall ? 2 : level];
    const Transform& t = instance.world_from_object;
    const auto turn_back = [&](const Vec3d& v) {
      return Vec3d{Dot(ToDouble(t.x), v), Dot(ToDouble(t.y), v), Dot(ToDouble(t.z), v)};
    };
    const Vec3d from = turn_back(origin - ToDouble(t.origin));
    const Vec3d along = turn_back(direction);
    for (size_t i = 0; i < mesh.indices.size(); i += 3) {
      const auto corner = [&](size_t k) { return ToDouble(mesh.positions[mesh.indices[i + k]]); };
      const std::optional<double> depth = Meet(from, along, corner(0), corner(1), corner(2));
      if (!depth.has_value() || *depth >= nearest.depth) continue;
      // The pattern fills the ball's box, from -1 to 1.
      const Vec3d point = from + along * *depth;
      const auto cell = [](double x) {
        return std::clamp(static_cast<int>((x + 1) / 2 * kCells), 0, kCells - 1);
      };
      if (is_wall ||
          pattern_[(cell(point.z) * kCells + cell(point.y)) * kCells + cell(point.x)] <= share) {
        nearest = {*depth, is_wall ? 0 : id, source_.materials[mesh.material].emission};
      }
    }
  }
  return nearest;
}

Colors Oracle::Draw(const Camera& camera, const PixelGrid& grid, double progress) const {
  Colors colors;
  for (uint32_t i = 0; i < grid.width * grid.height; ++i) {
    const CameraRay<float> ray = camera.RayAt(ToFloat(i % grid.width), ToFloat(i / grid.width));
    const Fragment fine = Trace(ToDouble(ray.origin), ToDouble(ray.direction), 0, 2 - 2 * progress);
    const Fragment coarse = Trace(ToDouble(ray.origin), ToDouble(ray.direction), 1, 2 * progress);
    if (fine.id == coarse.id) {
      colors.push_back((fine.color + coarse.color) * 0.5f);
    } else {
      colors.push_back(fine.depth < coarse.depth ? fine.color : coarse.color);
    }
  }
  return colors;
}

}  // namespace afar
