#include "renderer/ssdo/map_lights.h"

#include "renderer/base/color.h"
#include "renderer/base/directions.h"
#include "renderer/light_map/halton.h"
#include "renderer/ssdo/depth_views.h"

namespace afar {
namespace {

constexpr uint32_t kReflectiveMapSide = 128;

// A bounce light's map reaches 79 degrees from its normal, which holds 97% of its light.
constexpr float kBounceMapTangent = 5;

template <class Block>
absl::Status ReadBack(const Frame& frame, BufferName<Block> name, std::vector<Block>& host) {
  AFAR_ASSIGN_OR_RETURN(const Block* blocks, frame.buffers.Get(name));
  host.resize(frame.grid.BlockCount());
  return frame.device.CopyToHost(host.data(), blocks, host.size() * sizeof(Block));
}

}  // namespace

uint64_t MapLights::BytesFor(const SsdoOptions& options, const SsdoScene& scene) {
  uint64_t bytes = 0;
  if (options.sky_lights > 0) bytes += LightMap::BytesFor(options.light_resolution, scene.mesh());
  if (options.bounce_lights > 0) {
    bytes += LightMap::BytesFor(options.light_resolution) +
             Square(uint64_t{kReflectiveMapSide}) * kSideBytesPerPixel;
  }
  return bytes;
}

absl::Status MapLights::ShadowSky(const Frame& frame, const SsdoOptions& options,
                                  const MapLitPoints& points, const SmoothSky& sky) {
  if (options.sky_lights == 0) {
    sky_map_.reset();
    return absl::OkStatus();
  }
  LightMap& map = sky_map_ ? *sky_map_ : sky_map_.emplace();
  SkyLightKernel kernel = {
      .points = points,
      .map_slack = {scene_.ReceiverLift(frame), frame.surface_error_pixels},
      .sky = sky,
      .daylight = frame.daylight,
      .solid_angle = 4 * kPi / ToFloat(options.sky_lights),
  };
  LightMapSpec spec = {.side = options.light_resolution};
  // All tiles must have the same texels.
  if (IsTile(frame)) spec.box = scene_.Bounds();
  for (uint32_t light = 0; light < options.sky_lights; ++light) {
    // Half a stratum of the lights of 16 frames keeps them from leaning towards one pole.
    const Vec2Of<uint32_t> bits = SobolPoint(frame.sample * options.sky_lights + light);
    const float height = 1 - 2 * UnitFromBits(bits.x ^ (1U << 27U) / options.sky_lights);
    const Vec3 point = Normalize(OnSphere(height, UnitFromBits(bits.y)));
    spec.to_light = {point.y, point.z, point.x};
    kernel.is_first = light == 0;
    AFAR_ASSIGN_OR_RETURN(kernel.map, map.Draw(frame, spec));
    AFAR_RETURN_IF_ERROR(Launch(frame.device, kernel, points.grid.ItemCount()));
  }
  return absl::OkStatus();
}

absl::Status MapLights::BounceSun(const Frame& frame, const SsdoOptions& options,
                                  const MapLitPoints& points) {
  if (options.bounce_lights == 0) {
    radiosity_.reset();
    return absl::OkStatus();
  }
  Radiosity& radiosity = radiosity_ ? *radiosity_ : radiosity_.emplace(frame.device);
  if (frame.layer == Layer::kMain) {
    AFAR_RETURN_IF_ERROR(PlaceBounceLights(frame, options.bounce_lights, radiosity));
  }
  for (const BounceLight& light : radiosity.lights) {
    const SideCamera side = SquareCamera(light.position, light.normal, kBounceMapTangent,
                                         options.light_resolution, false);
    AFAR_RETURN_IF_ERROR(KeepSized(frame.device, side.grid.BlockCount(), radiosity.map));
    AFAR_RETURN_IF_ERROR(radiosity.rasterizer.Draw(frame, Projector::Of(side.camera), side.grid,
                                                   {.casters = true}, radiosity.map.data()));
    const BounceLightKernel kernel = {points, side.camera, side.grid, radiosity.map.data(),
                                      light.flux};
    AFAR_RETURN_IF_ERROR(Launch(frame.device, kernel, points.grid.ItemCount()));
  }
  return absl::OkStatus();
}

// Picks texels of a reflective shadow map, at even steps of the light that they send on.
absl::Status MapLights::PlaceBounceLights(const Frame& frame, uint32_t count,
                                          Radiosity& radiosity) const {
  radiosity.lights.clear();
  const Daylight& daylight = frame.daylight;
  const float radius = scene_.BoundingRadius();
  const Frame side = SideFrame(
      frame,
      SquareCamera(scene_.Bounds().Center() + daylight.sun_direction * (2 * radius),
                   -daylight.sun_direction, radius, kReflectiveMapSide, true, frame.sample_point),
      radiosity.buffers);
  AFAR_RETURN_IF_ERROR(side_.visibility->Run(side));
  AFAR_RETURN_IF_ERROR(side_.surface->Run(side));
  AFAR_RETURN_IF_ERROR(ReadBack(side, kVisibility, radiosity.visibility));
  AFAR_RETURN_IF_ERROR(ReadBack(side, kSurface, radiosity.surfaces));

  const Vec3 texel_flux = daylight.sun_irradiance * Square(side.camera.PixelWidthAt(1.0f));
  const auto light_at = [&](uint32_t item) -> BounceLight {
    const float depth =
        LoadPixels<float>(radiosity.visibility.data(), &VisibilityBlock::depth, item);
    if (!(depth > 0)) return {};
    const Surface<float> surface = LoadSurface<float>(radiosity.surfaces.data(), item);
    const float lift = radius * 1e-3f + scene_.ReceiverLift(frame);
    return {side.camera.RayAt<float>(side.grid, item).At(depth) + surface.geometric_normal * lift,
            surface.geometric_normal, surface.base_color * texel_flux * surface.lit};
  };
  double total = 0;
  for (uint32_t item = 0; item < side.grid.ItemCount(); ++item)
    total += Luminance(light_at(item).flux);
  const double step = total / count;
  double ahead = step * (Halton(frame.sample, 2) + 1.0 / 32);
  if (ahead >= step) ahead -= step;
  for (uint32_t item = 0; item < side.grid.ItemCount(); ++item) {
    const BounceLight light = light_at(item);
    const double weight = Luminance(light.flux);
    for (ahead -= weight; ahead < 0 && radiosity.lights.size() < count; ahead += step) {
      radiosity.lights.push_back(
          {light.position, light.normal, light.flux * static_cast<float>(step / weight)});
    }
  }
  return absl::OkStatus();
}

}  // namespace afar
