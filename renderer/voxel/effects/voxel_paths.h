#pragma once

#include "renderer/base/directions.h"
#include "renderer/light/brdf.h"
#include "renderer/voxel/cast/voxel_surface.h"
#include "renderer/voxel/effects/secondary_rays.h"

namespace afar {

// One ray that leaves a node.
template <class F>
struct PathRay {
  CameraRay<F> ray;  // Its direction has unit length.
  UintOf<F> level;   // Of that node.
  float growth;      // Of the nodes that it stops at, over their distance.
  bool is_matte;
};

// Finds the light that comes back along secondary rays, by short paths through the DAG.
struct VoxelPaths {
  DagView dag;
  SecondaryRays rays;
  Daylight daylight;
  Lamp sun;
  Span<const Lamp> lamps;
  float lamp_scale;
  bool casts_shadows;
  // PathRay::growth for the rays that a matte surface gathers with: a pixel's own, and later ones.
  float first_growth;
  float later_growth;

  template <class F>
  AFAR_HD PathRay<F> MatteRay(const Vec3Of<F>& origin, UintOf<F> level, const Vec3Of<F>& normal,
                              const PathPoints<F>& points, uint32_t turn) const {
    const float growth = turn == 0 ? first_growth : later_growth;
    // It must climb faster than the stairs of its own plane grow, also if the normal is a bit off.
    const F least_cosine = Min(rays.StairHeight(normal) * growth + 0.03f, F(0.5f));
    return {
        {origin, MatteDirection(normal, points.ForTurn(turn), least_cosine)}, level, growth, true};
  }

  // The radiance along `next`, which is `sky` if it meets nothing. The first `turns` nodes on the
  // path reflect the sun, the lamps and what a matte ray finds; the one after them only glows. With
  // no turns, the first node is lit as without bounces: by the sun, the lamps and the open sky.
  template <class F>
  AFAR_HD Vec3Of<F> Radiance(PathRay<F> next, Vec3Of<F> sky, uint32_t turns,
                             const PathPoints<F>& points, MaskOf<F> active) const {
    Vec3Of<F> sum = {};
    Vec3Of<F> weight = Uniform3(F(1.0f));
    const auto add = [&](MaskOf<F> lanes, const Vec3Of<F>& light)
                         AFAR_INLINE_LAMBDA { sum = Select(lanes, sum + weight * light, sum); };
    for (uint32_t turn = 0;; ++turn) {
      Vec3Of<F> glow = {};
      const DagHit<F> hit = Meet(next, active, glow);
      add(active, Select(hit.distance > 0.0f, glow, sky));
      active = active && hit.distance > 0.0f;
      if (!Any(active) || (turn == turns && turns > 0)) return sum;

      const Vec3Of<F> back = -next.ray.direction;
      Surface<F> surface = VoxelSurface(dag, hit.node, hit.axis, back, active);
      // A highlight that only a matte ray sees would be a spark.
      if (next.is_matte) surface.roughness = Max(surface.roughness, F(0.5f));
      const Reflector<F> reflector(surface, back);
      const LobeAlbedo<F>& albedo = reflector.base.albedo;
      active = active && MaxComponent(albedo.diffuse + albedo.specular) > 0.0f;
      const RayStart<F> start =
          rays.StartAt(next.ray, hit.distance, hit.level, hit.axis, surface.normal);
      const Vec3Of<F> origin = rays.Origin(start, active);
      add(active, Beams(reflector, start, origin, active));
      if (turns == 0) {
        const Vec3Of<F> matte = daylight.Ambient(surface.normal);
        const Vec3Of<F> gloss =
            daylight.Mirrored(Reflect(back, surface.normal), surface.roughness, matte);
        add(active, albedo.diffuse * matte + albedo.specular * gloss);
        return sum;
      }
      weight *= albedo.diffuse + albedo.specular;
      next = MatteRay(origin, hit.level, surface.normal, points, turn + 1);
      sky = daylight.Sky(next.ray.direction);
    }
  }

 private:
  // A coarse node mixes an emitter with what lies behind it, even behind a wall. So a matte ray
  // that meets a glowing one is cast again, at the finest level.
  template <class F>
  AFAR_HD DagHit<F> Meet(PathRay<F> next, MaskOf<F> active, Vec3Of<F>& glow) const {
    DagHit<F> hit = {};
    while (Any(active)) {
      rays.Cast(next.ray, next.level, next.growth, active, hit);
      active = active && hit.distance > 0.0f;
      if (!Any(active)) break;
      glow = Select(active, Glow<F>(hit.node, active), glow);
      if (!next.is_matte) break;
      active = active && hit.level > 0U && MaxComponent(glow) > 0.0f;
      next = {next.ray, 0U, 0, false};
    }
    return hit;
  }

  // VoxelSurface()'s emission alone.
  template <class F>
  AFAR_HD Vec3Of<F> Glow(const NodeNumber<UintOf<F>>& node, MaskOf<F> active) const {
    const MaskOf<F> unlit = active && dag.attributes.FinishAt<F>(node, active).lit == 0.0f;
    const Vec3Of<F> emission = dag.attributes.Emission<F>(node, active);
    return Any(unlit) ? Select(unlit, dag.attributes.Color<F>(node, unlit), emission) : emission;
  }

  // What a node reflects of the sun and the lamps.
  template <class F>
  AFAR_HD Vec3Of<F> Beams(const Reflector<F>& reflector, const RayStart<F>& start,
                          const Vec3Of<F>& origin, MaskOf<F> active) const {
    Vec3Of<F> sum = {};
    for (uint32_t i = 0; i <= lamps.size; ++i) {
      const Lamp& lamp = i == 0 ? sun : lamps[i - 1];
      const LampLight<F> light = lamp.At(start.foot);
      const Vec3Of<F> beam =
          reflector.Reflected(light.to_lamp) * light.irradiance * F(i == 0 ? 1.0f : lamp_scale);
      MaskOf<F> lit = active && MaxComponent(beam) > 0.0f;
      if (casts_shadows) lit = rays.Sees(lamp, origin, start.level, lit);
      sum = Select(lit, sum + beam, sum);
    }
    return sum;
  }
};

}  // namespace afar
