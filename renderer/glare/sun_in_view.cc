#include "renderer/glare/sun_in_view.h"

#include "afar/v1/view.pb.h"
#include "renderer/trace/ray_scene.h"

namespace afar {
namespace {

// A smaller disc would flicker as it crosses pixels, so it is widened and dimmed.
constexpr float kLeastRadiusPixels = 1.5f;
constexpr float kWidestPixelRadians = 0.3f;

// The default sky's ground is a backdrop that hides the sun. A map has its own horizon.
float LowestSun(const Daylight& daylight) { return daylight.map.texels == nullptr ? 0 : -2; }

}  // namespace

absl::StatusOr<GlareSunDisc> SunInView::DiscOf(const Frame& frame) {
  const v1::Settings& settings = frame.view.settings();
  const Camera& camera = frame.camera;
  GlareSunDisc sun = {.direction = frame.daylight.sun_direction};
  const float cosine = Dot(sun.direction, camera.forward);
  if (!settings.glare().sun() || settings.background().transparent() || camera.orthographic ||
      cosine <= 0 || MaxComponent(frame.daylight.sun_irradiance) <= 0) {
    return sun;
  }
  CompleteBasis(sun.direction, sun.tangent, sun.bitangent);
  const float pixel = Max(Length(camera.step_right), Length(camera.step_down)) * cosine;
  sun.softness = Clamp(pixel, 1e-7f, kWidestPixelRadians);
  const float half_bright = Max(kSunAngularRadius, kLeastRadiusPixels * sun.softness);
  sun.radius = half_bright + sun.softness / 2;
  sun.radiance =
      frame.daylight.sun_irradiance / (kPi * (Square(half_bright) + Square(sun.softness) / 12));
  AFAR_ASSIGN_OR_RETURN(sun.mask, mask_.Reserve(frame.device, GlareSunDisc::kMaskTexels));
  return sun;
}

absl::Status SunInView::Run(const Frame& frame) {
  GlareSunMaskKernel kernel = {.lowest = LowestSun(frame.daylight),
                               .camera = frame.camera,
                               .grid = frame.grid,
                               .sample = frame.sample};
  kernel.camera.eye = {};
  AFAR_ASSIGN_OR_RETURN(kernel.sun, DiscOf(frame));
  if (kernel.sun.mask == nullptr) return absl::OkStatus();
  AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
  return Launch(frame.device, kernel, GlareSunDisc::kMaskTexels);
}

absl::StatusOr<GlareSunDisc> SunInView::Find(const Frame& frame) {
  AFAR_ASSIGN_OR_RETURN(const GlareSunDisc sun, DiscOf(frame));
  if (sun.mask == nullptr || frame.view.mode() != v1::MODE_REFERENCE || frame.sample > 0)
    return sun;
  traced_.resize(GlareSunDisc::kMaskTexels);
  for (uint32_t texel = 0; texel < traced_.size(); ++texel) {
    const Ray ray = {frame.camera.eye, sun.DirectionOf<float>(texel)};
    const bool open = ray.direction.y > LowestSun(frame.daylight) &&
                      !frame.rays->Occluded(ray, {.skip_glass = true, .skip_hidden_backs = true});
    traced_[texel] = open ? 1 : 0;
  }
  AFAR_RETURN_IF_ERROR(mask_.Upload(frame.device, traced_).status());
  return sun;
}

}  // namespace afar
