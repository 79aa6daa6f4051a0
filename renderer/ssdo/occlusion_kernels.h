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

  // Ritschel 2009, 4.2.1. `visit` is called with each direction, its blocker and that one's weight.
  template <class F, class Visit>
  AFAR_HD SkySums<F> Sum(const GatheringPoint<F>& point, uint32_t first, MaskOf<F> active,
                         Visit visit) const {
    const uint32_t column = (grid.left + first % grid.Stride()) % kSampleTableSide;
    const SampleTableRow* row = table + (grid.top + first / grid.Stride()) % kSampleTableSide;
    const BlockerSearch::Start<F> start = search.StartAt(point);
    const F radius = search.RadiusAt(point.position);
    SkySums<F> sums = {};
    for (uint32_t i = 0; i < directions; ++i, row += kSampleTableSide) {
      const Vec3Of<F> direction =
          Normalize(point.normal + Vec3Of<F>{Load<F>(row->x + column), Load<F>(row->y + column),
                                             Load<F>(row->z + column)});
      const Vec3Of<F> light = sky.texels != nullptr ? sky.Radiance(direction) : Uniform3(F(1.0f));
      const SampledSegment<F> segment = {direction, radius, steps, Load<F>(row->jitter + column),
                                         steps > 1};
      const Blocker<F> blocker = search.First(start, segment, active);
      const F weight = search.Weight(blocker);
      sums.all += light;
      sums.hidden += light * weight;
      if (Any(blocker.Found())) visit(direction, blocker, weight);
    }
    return sums;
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
    const auto ignore = [](const Vec3Of<F>&, const Blocker<F>&, F) AFAR_INLINE_LAMBDA {};
    const Vec3Of<F> hidden = hemispheres.Sum(point, first, active, ignore).HiddenShare();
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
  PointSums to;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const PointPool& pool = hemispheres.search.pool;
    const MaskOf<F> active = pool.Depth<F>(hemispheres.grid, first) > 0.0f;
    Vec3Of<F> normal = {};
    F offset = 0.0f;
    SkySums<F> sums = {};
    Vec3Of<F> bounce = {};
    if (Any(active)) {
      const GatheringPoint<F> point = pool.Point<F>(hemispheres.grid, first);
      const auto add_sender = [&](const Vec3Of<F>& direction, const Blocker<F>& blocker, F weight)
                                  AFAR_INLINE_LAMBDA {
                                    if (bounce_strength > 0)
                                      bounce += Sent(blocker, direction, point.normal) * weight;
                                  };
      sums = hemispheres.Sum(point, first, active, add_sender);
      normal = Select(active, point.normal, normal);
      offset = Dot(normal, point.position);
    }
    planes.normal.Set(first, normal);
    Store(offset, planes.offset + first);
    to.all.Set(first, sums.all);
    to.light.hidden.Set(first, sums.hidden);
    to.light.bounce.Set(first,
                        bounce * F(bounce_strength / ToFloat(Max(hemispheres.directions, 1U))));
  }

 private:
  // The sender is a patch of pi r^2 / N. Its distance counts as no less than that at which it would
  // fill its direction's share of the hemisphere, so a bounce never makes light.
  template <class F>
  AFAR_HD Vec3Of<F> Sent(const Blocker<F>& blocker, const Vec3Of<F>& direction,
                         const Vec3Of<F>& normal) const {
    const PointPool& pool = hemispheres.search.pool;
    const Vec3Of<F> sender_normal = UnpackDirection(Gather(pool.normal, blocker.point));
    const F squared = Square(blocker.share);
    F form = Saturate(-Dot(direction, sender_normal) * Dot(direction, normal) / squared);
    if (only_clamped) form = form * (1.0f - squared);
    return UnpackRgb9e5(Gather(pool.radiance, blocker.point)) * form;
  }
};

}  // namespace afar
