#include "tests/renderer/soft_shadows/plates.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace afar {
namespace {

struct Interval {
  double low;
  double high;
};

// Of the unit directions (x, y, z) with this z, the x of those that meet the plate.
void AddHidden(const Plate& plate, const Vec3& from, double z, std::vector<Interval>& hidden) {
  const double rise = plate.height - from.y;
  if (rise < 1e-3) return;
  const double circle = std::sqrt(1 - z * z);  // The length of (x, y).
  const auto x_at_slope = [&](double run) { return circle * run / std::hypot(run, rise); };
  const double low = x_at_slope(plate.min_x - from.x);
  const double high = x_at_slope(plate.max_x - from.x);
  // The plate's ends along z bound y from both sides, and so the size of x.
  const double near = z > 0 ? plate.min_z - from.z : from.z - plate.max_z;
  const double far = z > 0 ? plate.max_z - from.z : from.z - plate.min_z;
  const auto size_at = [&](double run) {
    if (run <= 0) return 0.0;
    return std::sqrt(std::max(circle * circle - std::pow(z * rise / run, 2), 0.0));
  };
  hidden.push_back({std::max(low, size_at(near)), std::min(high, size_at(far))});
  hidden.push_back({std::max(low, -size_at(far)), std::min(high, -size_at(near))});
}

float VisibleShare(const std::vector<Plate>& plates, const Vec3& from) {
  constexpr int kStrips = 1024;
  const double sine = std::sin(kPlateSunDegrees * std::numbers::pi / 180);
  double whole = 0;
  double covered = 0;
  std::vector<Interval> hidden;
  for (int strip = 0; strip < kStrips; ++strip) {
    const double z = sine * ((2.0 * strip + 1) / kStrips - 1);
    const double half_chord = std::sqrt(sine * sine - z * z);
    hidden.clear();
    for (const Plate& plate : plates) AddHidden(plate, from, z, hidden);
    std::sort(hidden.begin(), hidden.end(), [](auto a, auto b) { return a.low < b.low; });
    double reached = -half_chord;
    for (const Interval& interval : hidden) {
      const double length = std::min(interval.high, half_chord) - std::max(interval.low, reached);
      if (length <= 0) continue;
      covered += length;
      reached = interval.high;
    }
    whole += 2 * half_chord;
  }
  const double share = 1 - covered / whole;
  return share < 1e-9 ? 0 : static_cast<float>(share);
}

}  // namespace

std::vector<Plate> OverlappingPlates() {
  return {{4, -3, -0.1f, -3, 1.2f}, {0.8f, -0.2f, 0.3f, -1.5f, 1.5f}};
}

SceneSource PlateScene(const std::vector<Plate>& plates) {
  SceneSource scene;
  const Material grey = Matte({0.5f, 0.5f, 0.5f});
  AddObject(scene, Quad({-4, 0, -4}, {0, 0, 8}, {8, 0, 0}), grey);
  for (const Plate& plate : plates) {
    AddObject(scene,
              Quad({plate.min_x, plate.height, plate.min_z}, {0, 0, plate.max_z - plate.min_z},
                   {plate.max_x - plate.min_x, 0, 0}),
              grey);
  }
  return scene;
}

void Slide(SceneSource& scene, uint32_t instance, const std::vector<float>& places) {
  SourceChannel channel = {.node = static_cast<uint32_t>(scene.nodes.size())};
  for (const float x : places) {
    channel.times.push_back(static_cast<float>(channel.times.size()));
    channel.values.insert(channel.values.end(), {x, 0, 0});
  }
  scene.instances[instance].node = channel.node;
  scene.nodes.emplace_back();
  scene.animations.resize(1);
  scene.animations[0].channels.push_back(std::move(channel));
}

PixelValues ExactSunVisibility(const std::vector<Plate>& plates,
                               const std::vector<SeenPoint>& points) {
  PixelValues shares;
  for (const SeenPoint& point : points) {
    shares.push_back(point.normal.y > 0 ? VisibleShare(plates, point.position) : 0);
  }
  return shares;
}

}  // namespace afar
