#pragma once

#include "renderer/soft_shadows/pcss.h"
#include "renderer/temporal/reprojection.h"

namespace afar {

// Adds one map's sample of the sun to each pixel's history, or starts that anew from PCSS.
struct SunSampleKernel {
  static constexpr uint32_t kGrain = 1024;

  Pcss pcss;
  Vec3 to_sun;  // The disc's centre.
  float sun_tangent;
  ReceiverSlack slack;
  bool casts_shadows;     // If not, there is no map, as for a sun that is dark.
  bool names_instances;   // Whether the ids in `visibility` do.
  bool is_first_map;      // Of the frame. A later one adds to `samples`.
  bool is_pcss_alone;     // Then there is no hard test.
  bool seeds_new_pixels;  // If not, only those that a moving caster restarts.
  float seed_count;       // How many samples PCSS counts as. At 0 it does not run.
  Camera camera;
  PixelGrid grid;
  Reprojection reprojection;
  const VisibilityBlock* visibility;
  const SurfaceBlock* surfaces;
  const ShadowBufferBlock* previous;
  ShadowBufferBlock* samples;  // Null for a layer that keeps no history.
  ValueBlock<float>* sun_visibility;
  ValueBlock<float>* reads;  // May be null.

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const F depth = LoadPixels<F>(visibility, &VisibilityBlock::depth, first);
    const Vec3Of<F> normal = LoadSurface<F>(surfaces, first).geometric_normal;
    const MaskOf<F> faces = depth > 0.0f && Dot(normal, Splat<F>(to_sun)) > 0.0f;
    ShadowSamples<F> own =
        is_first_map ? Recall(first, depth) : ShadowSamples<F>::LoadFrom(samples, first);
    F read = is_pcss_alone ? 0.0f : 2.0f;
    if (casts_shadows && Any(faces)) {
      read = read + Sample(first, depth, normal, faces, own);
    } else {
      own.Add(!faces);
    }
    if (samples != nullptr) own.StoreTo(samples, first);
    StoreValue(Select(faces, 1.0f - own.occlusion, F(0.0f)), sun_visibility, first);
    if (reads == nullptr) return;
    StoreValue(is_first_map ? read : LoadValue<F>(reads, first) + 1.0f, reads, first);
  }

 private:
  // Each look-up between pixels blurs the history by a sixth of a square pixel. A limit to the
  // count, by the square of the penumbra's half width in pixels, keeps that from adding up.
  static constexpr float kMovingCountPerSquarePixel = 0.3f;
  static constexpr float kLeastMovingCount = 6;
  static constexpr float kMostMovingCount = 24;

  // What the last frame knew of the pixel's surface; a count of 0 if nothing.
  template <class F>
  AFAR_HD ShadowSamples<F> Recall(uint32_t first, F depth) const {
    using U = UintOf<F>;
    ShadowSamples<F> own;
    const HistoryTaps<F> taps = reprojection.SameSurface<F>(first);
    if (!Any(taps.found)) return own;
    own.occlusion = taps.Blend(previous, &ShadowBufferBlock::occlusion);
    own.count = taps.Blend(previous, &ShadowBufferBlock::count);
    own.blocker_metres = taps.Blend(previous, &ShadowBufferBlock::blocker_metres);
    own.blockers = taps.Blend(previous, &ShadowBufferBlock::blockers);
    if (pcss.movables.instances != nullptr || pcss.map.instance_motion != nullptr) {
      for (int i = 0; i < (taps.is_in_place ? 1 : 4); ++i) {
        const MaskOf<F> counts = taps.weights[i] > 0.01f;
        own.caster = MovableCasters::Join(
            own.caster, Select(counts, taps.Tap(previous, &ShadowBufferBlock::caster, i), U(0U)));
        own.stale =
            own.stale | Select(counts, taps.Tap(previous, &ShadowBufferBlock::stale, i), U(0U));
      }
    }
    if (!taps.is_in_place) LimitBlur(taps, depth, own);
    return own;
  }

  template <class F>
  AFAR_HD void LimitBlur(const HistoryTaps<F>& taps, F depth, ShadowSamples<F>& own) const {
    const F half_width = own.MeanBlockerMetres() * sun_tangent / camera.PixelWidthAt(depth);
    const F limit =
        Clamp(Square(half_width) * kMovingCountPerSquarePixel, kLeastMovingCount, kMostMovingCount);
    const F heaviest =
        Max(Max(taps.weights[0], taps.weights[1]), Max(taps.weights[2], taps.weights[3]));
    const MaskOf<F> blurs = heaviest < 0.999f;
    const MaskOf<F> knows_blocker = own.blockers > 0.05f;
    const MaskOf<F> in_penumbra = knows_blocker && Abs(own.occlusion - 0.5f) < 0.499f;
    const F most = Select(in_penumbra, limit, F(kMostMovingCount));
    const F kept = Select(blurs, Min(most / own.count, F(1.0f)), F(1.0f));
    own.count = own.count * kept;
    own.blocker_metres = Select(knows_blocker, own.blocker_metres * kept, F(0.0f));
    own.blockers = Select(knows_blocker, own.blockers * kept, F(0.0f));
    // What fades for ever would end among the slow denormal numbers.
    own.occlusion = Select(own.occlusion > 1e-6f, own.occlusion, F(0.0f));
  }

  // Whether the pixel's history is outdated by the motion of its surface or of a known blocker.
  template <class F>
  AFAR_HD MaskOf<F> IsOutdated(uint32_t first, MaskOf<F> faces, const ShadowSamples<F>& own) const {
    using U = UintOf<F>;
    const MaskOf<F> caster_moved = MovableCasters::HasMoved<F>(pcss.map, own.caster);
    if (!names_instances) return caster_moved;
    const U instance = LoadPixels<F>(visibility, &VisibilityBlock::instance, first);
    return caster_moved ||
           pcss.map.MotionOf<F>(Select(faces, instance, U(LightMapView::kNoCaster))) > 0.0f;
  }

  // Returns how many texels PCSS read.
  template <class F>
  AFAR_HD F Sample(uint32_t first, F depth, const Vec3Of<F>& normal, MaskOf<F> faces,
                   ShadowSamples<F>& own) const {
    const CameraRay<F> ray = camera.RayAt<F>(grid, first);
    const Vec3Of<F> point = ray.At(depth) + normal * F(slack.lift);
    const LightMapReceiver<F> receiver = pcss.map.ReceiverAt(camera, ray, depth, normal, slack);
    // A point of the sun below the surface's horizon is blocked too.
    const MaskOf<F> is_above = faces && receiver.cosine > 0.0f;
    const Pcss::Tap<F> hard =
        is_pcss_alone ? Pcss::Tap<F>{false, 0.0f, 0U} : pcss.Test(receiver, point, is_above);
    const bool is_moving = is_first_map && pcss.map.instance_motion != nullptr;
    const MaskOf<F> is_new = own.count == 0.0f;
    MaskOf<F> restarts = false;
    if (is_moving) {
      own.stale = 1U;
      restarts = IsOutdated(first, faces, own);
    }
    // A blocker that the history knows nothing of may have come since.
    restarts = restarts ||
               (own.stale != 0U && MovableCasters::Join(own.caster, hard.caster) != own.caster);
    own.Replace(restarts || is_new, {});
    own.Add(hard.blocked || !is_above);
    own.AddBlocker(hard.blocked, hard.metres);
    own.caster = MovableCasters::Join(own.caster, hard.caster);
    if (seed_count == 0 || !is_first_map) return 0.0f;

    // One sample would find the front of a moving shadow late, and in another place each time.
    const MaskOf<F> seeds = faces && (restarts || (is_new && MaskOf<F>(seeds_new_pixels)));
    MaskOf<F> searches = seeds;
    if (is_moving)
      searches = seeds || (faces && pcss.movables.MayShadow(point, to_sun, sun_tangent));
    if (!Any(searches)) return 0.0f;
    ShadowSamples<F> seed = pcss.Search(receiver, point, searches);
    const MaskOf<F> filters =
        seed.blockers > 0.0f && (seeds || MovableCasters::HasMoved<F>(pcss.map, seed.caster));
    pcss.Filter(receiver, point, filters, seed);
    const MaskOf<F> is_met = MovableCasters::HasMoved<F>(pcss.map, seed.caster);
    seed.count = seed_count;
    seed.caster = MovableCasters::Join(seed.caster, hard.caster);
    own.Replace(seeds || is_met, seed);
    const F taps = ToFloat(pcss.tap_count);
    return Select(searches, taps, F(0.0f)) + Select(filters, taps, F(0.0f));
  }
};

}  // namespace afar
