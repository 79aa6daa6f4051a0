#pragma once

#include "renderer/ssdo/blocker_search.h"
#include "renderer/ssdo/collect_kernels.h"
#include "renderer/ssdo/sample_table.h"

namespace afar {

// The directions above the points of one grid.
struct Hemispheres {
  PointGrid grid;
  BlockerSearch search;
  SmoothSky sky;  // With no texels, every direction counts the same: ambient occlusion.
  const SampleTableRow* table;
  uint32_t directions;
  uint32_t steps;

  // The share of the sky's light that blockers hide (Ritschel 2009, 4.2.1). It is a ratio of two
  // sums over the same directions, so it has no noise in the open. `visit` is called with each
  // direction's blocker and its weight.
  template <class F, class Visit>
  AFAR_HD Vec3Of<F> Hidden(const GatheringPoint<F>& point, F radius, uint32_t first,
                           MaskOf<F> active, Visit visit) const {
    const uint32_t column = (grid.left + first % grid.Stride()) % kSampleTableSide;
    const SampleTableRow* row = table + (grid.top + first / grid.Stride()) % kSampleTableSide;
    Vec3Of<F> hidden = {};
    Vec3Of<F> all = {};
    for (uint32_t i = 0; i < directions; ++i, row += kSampleTableSide) {
      const Vec3Of<F> direction =
          Normalize(point.normal + Vec3Of<F>{Load<F>(row->x + column), Load<F>(row->y + column),
                                             Load<F>(row->z + column)});
      const Vec3Of<F> light = sky.texels != nullptr ? sky.Radiance(direction) : Uniform3(F(1.0f));
      all += light;
      const SampledSegment<F> segment = {direction, radius, steps, Load<F>(row->jitter + column),
                                         steps > 1};
      const Blocker<F> blocker = search.First(point, segment, active);
      if (!Any(blocker.found)) continue;
      const F weight = search.Weight(blocker);
      hidden += light * weight;
      visit(blocker, weight);
    }
    return hidden / Max(all, Uniform3(F(1e-20f)));
  }
};

// The first pass: adds the occluded sky to the radiance of points that send a bounce.
struct LightSendersKernel {
  static constexpr uint32_t kGrain = 512;

  Hemispheres hemispheres;
  Daylight daylight;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const PointPool& pool = hemispheres.search.pool;
    const MaskOf<F> active = pool.Depth<F>(hemispheres.grid, first) > 0.0f;
    if (!Any(active)) return;
    const GatheringPoint<F> point = pool.Point<F>(hemispheres.grid, first);
    const Vec3Of<F> hidden =
        hemispheres.Hidden(point, hemispheres.search.RadiusAt(point.position), first, active,
                           [](const Blocker<F>&, F) AFAR_INLINE_LAMBDA {});
    const uint32_t place = hemispheres.grid.first_in_pool + first;
    const Vec3Of<F> from_sky = UnpackRgb9e5(Load<F>(pool.albedo + place)) *
                               daylight.Ambient(point.normal) * (Uniform3(F(1.0f)) - hidden);
    Store(PackRgb9e5(UnpackRgb9e5(Load<F>(pool.radiance + place)) + from_sky),
          pool.radiance + place);
  }
};

// The second pass: what each shaded point loses of the sky, and gains from its blockers (4.2.2).
struct GatherOcclusionKernel {
  static constexpr uint32_t kGrain = 256;

  Hemispheres hemispheres;
  float bounce_strength;
  bool only_clamped;  // Whether the bounce is just what BounceLightKernel leaves out.
  PointPlanes planes;
  PointLight light;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const PointPool& pool = hemispheres.search.pool;
    const MaskOf<F> active = pool.Depth<F>(hemispheres.grid, first) > 0.0f;
    Vec3Of<F> normal = {};
    F offset = 0.0f;
    Vec3Of<F> hidden = {};
    Vec3Of<F> bounce = {};
    if (Any(active)) {
      const GatheringPoint<F> point = pool.Point<F>(hemispheres.grid, first);
      const F radius = hemispheres.search.RadiusAt(point.position);
      const auto add_sender = [&](const Blocker<F>& blocker, F weight) AFAR_INLINE_LAMBDA {
        if (bounce_strength > 0) bounce += Sent(blocker, weight, point.normal, radius);
      };
      hidden = hemispheres.Hidden(point, radius, first, active, add_sender);
      normal = Select(active, point.normal, normal);
      offset = Dot(normal, point.position);
    }
    planes.normal.Set(first, normal);
    Store(offset, planes.offset + first);
    light.hidden.Set(first, hidden);
    light.bounce.Set(first, bounce * F(bounce_strength / ToFloat(Max(hemispheres.directions, 1U))));
  }

 private:
  // The sender is a patch of pi r^2 / N. Its distance counts as no less than that at which it would
  // fill its direction's share of the hemisphere, so a bounce never makes light.
  template <class F>
  AFAR_HD Vec3Of<F> Sent(const Blocker<F>& blocker, F weight, const Vec3Of<F>& normal,
                         F radius) const {
    const PointPool& pool = hemispheres.search.pool;
    const Vec3Of<F> sender_normal = UnpackDirection(Gather(pool.normal, blocker.point));
    const F inverse = 1.0f / Max(Dot(blocker.way, blocker.way), F(1e-30f));
    const F cosines = Max(-Dot(blocker.way, sender_normal), F(0.0f)) *
                      Max(Dot(blocker.way, normal), F(0.0f)) * inverse;
    const F nearness = radius * radius * inverse;
    F share = Saturate(cosines * nearness) * weight;
    if (only_clamped) share = share * Saturate(1.0f - 1.0f / nearness);
    return UnpackRgb9e5(Gather(pool.radiance, blocker.point)) * share;
  }
};

}  // namespace afar
