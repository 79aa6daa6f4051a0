#include "tests/renderer/shadow/sun_picture.h"

#include <stdexcept>

#include "afar/v1/pack.pb.h"
#include "renderer/light/sun_track.h"
#include "renderer/pipeline/scene_parts.h"
#include "renderer/shadow/sun_shadow_pass.h"
#include "renderer/surface/surface_pass.h"
#include "renderer/trace/ray_scene.h"
#include "renderer/visibility/ray_visibility_pass.h"
#include "tests/support/rendering.h"

namespace afar {
namespace {

void RunPass(Pass& pass, const Frame& frame) {
  if (const absl::Status status = pass.Run(frame); !status.ok()) {
    throw std::runtime_error(status.ToString());
  }
}

}  // namespace

SunPicture::SunPicture(const Scene& scene, const PixelGrid& grid, const std::string& options,
                       float sun_parameter)
    : parts_(scene.parts()),
      view_(scene.Resolve(ViewOf(options)).value()),
      buffers_(*parts_.backend.device),
      frame_{.device = *parts_.backend.device,
             .buffers = buffers_,
             .view = view_,
             .grid = grid,
             .camera = Camera::Create(view_.camera(), grid),
             .daylight = Daylight::ForSun(
                 SunTrack(parts_.pack->manifest().recipe().sun()).Direction(sun_parameter)),
             .sun_parameter = sun_parameter,
             .mesh = parts_.mesh.on_device(),
             .host_mesh = parts_.mesh.on_host(),
             .rays = parts_.Rays().value()} {
  buffers_.Resize(grid);
  RunPass(*MakeRayVisibilityPass(), frame_);
  RunPass(*MakeSurfacePass(), frame_);
  visibility_ = buffers_.Download(kVisibility).value();
  surfaces_ = buffers_.Download(kSurface).value();
}

SunPicture::Point SunPicture::PointAt(uint32_t item) const {
  const float depth = LoadPixels<float>(visibility_.data(), &VisibilityBlock::depth, item);
  return {frame_.camera.RayAt<float>(frame_.grid, item).At(depth),
          LoadSurface<float>(surfaces_.data(), item).geometric_normal, depth};
}

std::vector<float> SunPicture::Shown(uint32_t frames) const {
  std::vector<float> mean(frame_.grid.ItemCount());
  for (Frame frame = frame_; frame.sample < frames; ++frame.sample) {
    RunPass(*MakeSunShadowPass(parts_.shadow_maps, 0), frame);
    const auto blocks = frame.buffers.Download(kSunVisibility).value();
    for (uint32_t i = 0; i < mean.size(); ++i) {
      mean[i] += LoadValue<float>(blocks.data(), i) / ToFloat(frames);
    }
  }
  return mean;
}

float SunPicture::Traced(uint32_t item, std::span<const Vec3> to_suns) const {
  const Point point = PointAt(item);
  if (point.depth <= 0 || Dot(point.normal, to_sun()) <= 0) return -1;
  const Vec3 start = point.position + point.normal * (2e-5f * point.depth);
  float offered = 0;
  float received = 0;
  for (const Vec3& way : to_suns) {
    const float cosine = Max(Dot(point.normal, way), 0.0f);
    offered += cosine;
    if (!frame_.rays->Occluded({start, way}, {.skip_glass = true})) received += cosine;
  }
  return received / Max(offered, 1e-30f);
}

}  // namespace afar
