#include "tests/renderer/soft_shadows/shadow_viewer.h"

#include <cmath>
#include <stdexcept>

#include "renderer/base/parallel.h"
#include "renderer/pipeline/scene_parts.h"
#include "renderer/soft_shadows/shadow_buffer.h"
#include "renderer/trace/ray_scene.h"
#include "renderer/trace/sampler.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

template <class Block>
PixelValues Download(const Frame& frame, BufferName<Block> name,
                     float (Block::*field)[kBlockPixels]) {
  const std::vector<Block> blocks = Must(frame.buffers.Download(name));
  PixelValues values;
  for (uint32_t y = 0; y < frame.grid.height; ++y) {
    for (uint32_t x = 0; x < frame.grid.width; ++x) {
      values.push_back(LoadPixels<float>(blocks.data(), field, frame.grid.Item(x, y)));
    }
  }
  return values;
}

}  // namespace

ShadowViewer::ShadowViewer(std::shared_ptr<const Scene> scene, const std::string& options)
    : options_(
          "set=soft_shadows.enabled=true set=ssdo.enabled=false set=refine.anti_aliasing=false "
          "set=refine.in_motion=off spp=65536 " +
          options + " "),
      renderer_(std::move(scene)) {}

ShadowViewer& ShadowViewer::Draw(uint32_t frames, const std::string& options) {
  Must(renderer_.SetView(ViewOf(options_ + options)));
  for (uint32_t i = 0; i < frames; ++i) Must(renderer_.RenderFrame());
  return *this;
}

PixelValues ShadowViewer::Stored() const {
  PixelValues values = Download(frame(), kShadowBuffer, &ShadowBufferBlock::occlusion);
  for (float& value : values) value = 1 - value;
  return values;
}

PixelValues ShadowViewer::Shown() const {
  return Download(frame(), kSunVisibility, &ValueBlock<float>::value);
}

PixelValues ShadowViewer::Counts() const {
  return Download(frame(), kShadowBuffer, &ShadowBufferBlock::count);
}

PixelValues ShadowViewer::Reads() const {
  return Download(frame(), kShadowReads, &ValueBlock<float>::value);
}

std::vector<SeenPoint> ShadowViewer::Points() const {
  const PixelGrid& grid = frame().grid;
  const PixelValues depths = Download(frame(), kVisibility, &VisibilityBlock::depth);
  const std::vector<SurfaceBlock> surfaces = Must(frame().buffers.Download(kSurface));
  std::vector<SeenPoint> points(depths.size());
  for (uint32_t i = 0; i < depths.size(); ++i) {
    if (depths[i] == 0) continue;
    const uint32_t item = grid.Item(i % grid.width, i / grid.width);
    points[i] = {frame().camera.RayAt<float>(grid, item).At(depths[i]),
                 LoadSurface<float>(surfaces.data(), item).geometric_normal};
  }
  return points;
}

PixelValues TraceSunVisibility(const ShadowViewer& viewer, const Scene& scene, uint32_t side) {
  const Frame& frame = viewer.frame();
  const RayScene& rays = *Must(scene.parts().Rays());
  const Vec3 to_sun = frame.daylight.sun_direction;
  const float sine = std::sin(Radians(frame.view.settings().soft_shadows().radius_degrees()));
  const float lift = 1e-5f * Length(frame.host_mesh.bounds.Extent());
  std::vector<Vec3> directions;
  for (uint32_t ring = 0; ring < side; ++ring) {
    for (uint32_t spoke = 0; spoke < side; ++spoke) {
      // No two rays share a ring or a spoke.
      const Vec2 cell = {ToFloat(ring) + (ToFloat(spoke) + 0.5f) / ToFloat(side),
                         ToFloat(spoke) + (ToFloat(ring * 37 % side) + 0.5f) / ToFloat(side)};
      directions.push_back(CosineDirection(to_sun, cell * (1 / ToFloat(side)), sine));
    }
  }
  const std::vector<SeenPoint> points = viewer.Points();
  PixelValues shares(points.size());
  ParallelFor(points.size(), 16, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const auto& [position, normal] = points[i];
      if (Dot(normal, to_sun) <= 0) continue;
      uint32_t lit = 0;
      for (const Vec3& direction : directions) {
        const Ray ray = {position + normal * lift, direction};
        if (Dot(normal, direction) > 0 && !rays.Occluded(ray, {.skip_glass = true})) ++lit;
      }
      shares[i] = ToFloat(lit) / ToFloat(side * side);
    }
  });
  return shares;
}

double PenumbraRms(const PixelValues& a, const PixelValues& b, const PixelValues& truth) {
  double sum = 0;
  double count = 0;
  for (size_t i = 0; i < truth.size(); ++i) {
    if (truth[i] <= 0 || truth[i] >= 1) continue;
    sum += Square(a.at(i) - b.at(i));
    ++count;
  }
  if (count < 100) throw std::runtime_error("the view shows too little penumbra to tell");
  return std::sqrt(sum / count);
}

}  // namespace afar
