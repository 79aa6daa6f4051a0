#pragma once

#include "renderer/light_map/light_map_view.h"
#include "renderer/ssdo/blocker_search.h"
#include "renderer/ssdo/collect_kernels.h"

// Lights with shadow maps, which the depth views repair (Ritschel 2009, 4.5.2). Each launch adds
// one light to the shaded points.

namespace afar {

struct MapLitPoints {
  PointGrid grid;
  BlockerSearch search;
  ShadowMarch repair;
  PointLight light;
};

// Natural illumination. The first light of a frame hides all of the sky, and each gives back its
// own part.
struct SkyLightKernel {
  static constexpr uint32_t kGrain = 512;

  MapLitPoints points;
  LightMapView map;
  ReceiverSlack map_slack;
  SmoothSky sky;
  Daylight daylight;
  float solid_angle;
  bool is_first;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    // Opposite a bright light, Daylight::Ambient() may ring down to nothing.
    constexpr float kMostShare = 16;
    const F depth = points.search.pool.Depth<F>(points.grid, first);
    if (!Any(depth > 0.0f)) return;
    const GatheringPoint<F> point = points.search.pool.Point<F>(points.grid, first);
    const LightMapReceiver<F> receiver = map.ReceiverAt(
        points.grid.camera, points.grid.RayAt<F>(first), depth, point.normal, map_slack);
    // A bias of two texels leaves all that the map would draw as blocks to the repair.
    const F bias = BiasLength(F(2 * map.texel_metres), receiver.cosine, point.slack);
    MaskOf<F> lit =
        depth > 0.0f && receiver.cosine > 0.0f &&
        map.DepthAt(receiver.NearestTexel()) >= receiver.depth - receiver.tolerance - bias;
    const Vec3 to_light = map.space.to_light;
    lit =
        lit && !points.repair.Towards(points.search, point, Splat<F>(to_light), bias, lit).Found();

    const Vec3Of<F> arriving = Splat<F>(sky.Radiance(to_light) * (solid_angle / kPi)) *
                               Select(lit, receiver.cosine, F(0.0f));
    const Vec3Of<F> share = Min(arriving / Max(daylight.Ambient(point.normal), Uniform3(F(1e-20f))),
                                Uniform3(F(kMostShare)));
    const Vec3Of<F> before = is_first ? Uniform3(F(1.0f)) : points.light.hidden.At<F>(first);
    points.light.hidden.Set(first, before - share);
  }
};

// Instant radiosity. The light is a small matte patch, and its map looks along its normal.
struct BounceLightKernel {
  static constexpr uint32_t kGrain = 512;

  MapLitPoints points;
  Camera camera;
  PixelGrid map_grid;
  const VisibilityBlock* map;
  Vec3 flux;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const MaskOf<F> hit = points.search.pool.Depth<F>(points.grid, first) > 0.0f;
    if (!Any(hit)) return;
    const GatheringPoint<F> point = points.search.pool.Point<F>(points.grid, first);
    const Vec3Of<F> way = Splat<F>(camera.eye) - point.position;
    const F distance = Max(Length(way), F(1e-15f));
    const Vec3Of<F> to_light = way / distance;
    const F cosine = Dot(point.normal, to_light);
    const Vec3Of<F> at = camera.Project(point.position) + Splat<F>(Vec3{0.5f, 0.5f, 0});
    const Vec2Of<F> held = {Clamp(at.x, 0, ToFloat(map_grid.width) - 0.5f),
                            Clamp(at.y, 0, ToFloat(map_grid.height) - 0.5f)};
    MaskOf<F> lit = hit && cosine > 0.0f && at.z > 0.0f && held.x == at.x && held.y == at.y;
    if (!Any(lit)) return;

    const F sender_cosine = at.z / distance;
    const F bias = BiasLength(camera.PixelWidthAt(at.z), cosine, point.slack);
    const F caster =
        GatherPixels(map, &VisibilityBlock::depth, map_grid.Item(ToUint(held.x), ToUint(held.y)));
    lit = lit && !(caster > 0.0f && caster < at.z - bias * sender_cosine);
    const F length = Min(bias, distance * 0.9f);
    lit = lit && !points.repair.Towards(points.search, point, to_light, length, lit).Found();

    // Within the radius it is clamped, and the screen-space bounce brings the rest.
    const F clamped = Max(distance, points.search.RadiusAt(point.position));
    const F form = Select(lit, cosine * sender_cosine / Square(clamped * kPi), F(0.0f));
    points.light.bounce.Set(first, points.light.bounce.At<F>(first) + Splat<F>(flux) * form);
  }
};

}  // namespace afar
