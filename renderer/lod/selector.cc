#include "renderer/lod/selector.h"

#include <algorithm>

namespace afar::lod {

Box WorldBox(const LevelChains& chains, size_t member, const MeshView& scene) {
  const Instance& instance = scene.instances[chains.members()[member].instance];
  Box own = chains.FitOf(member).bounds;
  if (scene.MeshOf(instance).Has(Mesh::kDeforms)) {
    const Span<const Level> levels = chains.LevelsOf(member);
    const Level& coarsest = levels[levels.size - 1];
    const Mesh& mesh = scene.meshes[coarsest.mesh];
    own = {};
    for (uint32_t triangle = 0; triangle < mesh.triangle_count; ++triangle) {
      for (int i = 0; i < 3; ++i) own.Grow(scene.VertexOf(mesh, triangle, i).position);
    }
    own = {own.min - Uniform3(coarsest.distance), own.max + Uniform3(coarsest.distance)};
  }
  const Transform& t = instance.world_from_object;
  const Vec3 center = t.Point(own.Center());
  const Vec3 half = Transform{Abs(t.x), Abs(t.y), Abs(t.z)}.Direction(own.Extent() * 0.5f);
  return {center - half, center + half};
}

Selector::Selector(const v1::LodSettings& settings, const Camera& camera)
    : settings_(settings), camera_(camera) {}

float Selector::DistanceTo(const Box& box) const {
  return Length(Max(Max(box.min - camera_.eye, camera_.eye - box.max), Vec3{}));
}

float Selector::Strain(const Subject& subject, uint32_t level) const {
  if (level == 0) return 0;
  const float distance = DistanceTo(subject.box);
  const float pixel = camera_.PixelWidthAt(distance);
  const float doublings = std::ldexp(subject.importance, static_cast<int>(level) - 1);
  const auto ratio = [](float a, float b) { return b > 0 ? a / b : kInfinity; };
  switch (settings_.selector()) {
    case v1::LOD_SELECTOR_SIZE:
      return ratio(MaxComponent(subject.box.Extent()) * doublings, pixel * settings_.size_pixels());
    case v1::LOD_SELECTOR_DISTANCE:
      return ratio(settings_.distance_meters() * doublings, distance);
    case v1::LOD_SELECTOR_FIXED:
      return ToFloat(level) <= settings_.fixed_level() ? 0 : 1.5f;
    default:
      return ratio(subject.levels[level].error * subject.scale * subject.importance,
                   pixel * settings_.max_error_pixels());
  }
}

uint32_t Selector::Coarsest(const Subject& subject, float limit) const {
  auto level = static_cast<uint32_t>(subject.levels.size - 1);
  while (level > 0 && !(Strain(subject, level) <= limit)) --level;
  return level;
}

uint32_t Selector::WithHysteresis(const Subject& subject, uint32_t level) const {
  const uint32_t allowed = Coarsest(subject);
  if (allowed <= level) return allowed;
  return Max(level, Coarsest(subject, 1 - settings_.hysteresis()));
}

float Selector::DistanceInPixels(const Subject& subject, uint32_t level) const {
  if (level == 0) return 0;
  // Depth is less than distance, by as much as a corner of the picture makes it.
  const float nearest = Dot(subject.box.Center() - camera_.eye, camera_.forward) -
                        Dot(subject.box.Extent() * 0.5f, Abs(camera_.forward));
  const float depth = Max(nearest, DistanceTo(subject.box) / Max(Length(camera_.top_left), 1.0f));
  return subject.levels[level].distance * subject.scale / Max(camera_.PixelWidthAt(depth), 1e-30f);
}

ScreenBox OnScreen(const Box& box, const Camera& camera, const PixelGrid& grid) {
  Box seen;
  for (uint32_t corner = 0; corner < 8; ++corner) seen.Grow(camera.Project(box.Corner(corner)));
  const Vec2 last = {ToFloat(grid.width - 1), ToFloat(grid.height - 1)};
  const float depth = Max(seen.Center().z, seen.max.z / 2);
  if (!(seen.max.z > 0)) return {{0, 0}, {-1, -1}, 0};
  if (!(seen.min.z > 0)) return {{0, 0}, last, depth};
  const Vec2 corner = {ToFloat(grid.left), ToFloat(grid.top)};
  return {{Max(seen.min.x - corner.x - 1, 0.0f), Max(seen.min.y - corner.y - 1, 0.0f)},
          {Min(seen.max.x - corner.x + 1, last.x), Min(seen.max.y - corner.y + 1, last.y)},
          depth};
}

}  // namespace afar::lod
