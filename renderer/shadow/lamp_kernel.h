#pragma once

#include "renderer/frame/blocks.h"
#include "renderer/shadow/filter_levels.h"
#include "renderer/shadow/map_filter.h"
#include "renderer/shadow/receiver.h"

namespace afar {

// One lamp's maps, and the surfaces that they shade.
struct LampLookUp {
  // A cube's faces look along +x, -x, +y, -y, +z and -z.
  static constexpr uint32_t kCubeFaces = 6;

  ShadowMapView maps[kCubeFaces];
  Lens lenses[kCubeFaces];
  uint32_t map_count;  // 1, or a cube.
  Receiver receiver;
  Camera camera;
  PixelGrid grid;
  const VisibilityBlock* visibility;
  const SurfaceBlock* surfaces;

  template <class F>
  struct Seen {
    CameraRay<F> ray;
    F depth;
    Vec3Of<F> normal;
  };

  // Calls `visit(seen, face, lanes)` for each map that some of the pixels lie in.
  template <class F, class Visit>
  AFAR_HD void ForEachFace(uint32_t first, Visit visit) const {
    const Seen<F> seen = {camera.RayAt<F>(grid, first),
                          LoadPixels<F>(visibility, &VisibilityBlock::depth, first),
                          LoadSurface<F>(surfaces, first).geometric_normal};
    ForEachDistinct(FaceOf(seen.ray.At(seen.depth) + seen.normal * receiver.OffsetAt(seen.depth)),
                    seen.depth > 0.0f, [&](uint32_t face, MaskOf<F> lanes) AFAR_INLINE_LAMBDA {
                      visit(seen, face, lanes);
                    });
  }

  template <class F>
  AFAR_HD Vec3Of<F> Point(const Seen<F>& seen, uint32_t face, F reach) const {
    const MapFrame& frame = maps[face].frame;
    return lenses[face].scale == 0
               ? receiver.InParallelMap(frame, seen.ray, seen.depth, seen.normal, reach)
               : receiver.InPerspectiveMap(frame, lenses[face], seen.ray, seen.depth, seen.normal,
                                           reach);
  }

 private:
  template <class F>
  AFAR_HD UintOf<F> FaceOf(const Vec3Of<F>& point) const {
    using U = UintOf<F>;
    if (map_count == 1) return 0U;
    const Vec3Of<F> v = point - Splat<F>(maps[0].frame.center);
    const Vec3Of<F> size = Abs(v);
    const auto along = [](uint32_t axis, F x)
                           AFAR_INLINE_LAMBDA { return U(2 * axis) + (FloatBits(x) >> 31U); };
    return Select(size.x >= Max(size.y, size.z), along(0, v.x),
                  Select(size.y >= size.z, along(1, v.y), along(2, v.z)));
  }
};

// Sets a bit for each pixel that the lamp's maps put in shadow.
struct LampShadowKernel {
  LampLookUp lamp;
  uint32_t bit;
  bool keeps_other_bits;
  ValueBlock<uint32_t>* blocked;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    UintOf<F> bits = keeps_other_bits ? LoadValue<F>(blocked, first) : UintOf<F>(0U);
    lamp.ForEachFace<F>(first, [&](const LampLookUp::Seen<F>& seen, uint32_t face, MaskOf<F> lanes)
                                   AFAR_INLINE_LAMBDA {
                                     const Vec3Of<F> points[1] = {lamp.Point(seen, face, F(0.5f))};
                                     MaskOf<F> lit[1] = {lanes};
                                     KeepLit(lamp.maps[face], points, lit);
                                     bits = Select(lanes && !lit[0], bits | bit, bits);
                                   });
    StoreValue(bits, blocked, first);
  }
};

// The share of the lamp's light that reaches each pixel, by percentage-closer filtering.
struct FilteredLampKernel {
  LampLookUp lamp;
  FilterLevels filter;
  ValueBlock<float>* shares;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    F share = 0.0f;
    lamp.ForEachFace<F>(first, [&](const LampLookUp::Seen<F>& seen, uint32_t face,
                                   MaskOf<F> lanes) AFAR_INLINE_LAMBDA {
      const auto read = [&](UintOf<F> level, MaskOf<F> active) AFAR_INLINE_LAMBDA {
        const F reach = kFilterReach * ToFloat(UintOf<F>(1U) << level);
        return FilteredLight(lamp.maps[face], lamp.Point(seen, face, reach), level, active);
      };
      share = Select(lanes, filter.Light(Level(seen, face), lanes, read), share);
    });
    StoreValue(share, shares, first);
  }

 private:
  template <class F>
  AFAR_HD F Level(const LampLookUp::Seen<F>& seen, uint32_t face) const {
    const MapFrame& frame = lamp.maps[face].frame;
    F texels = lamp.camera.PixelWidthAt(seen.depth) * frame.texels_per_metre;
    F top = ToFloat(TopFilterLevel(frame));
    if (lamp.lenses[face].scale != 0) {
      const Vec3Of<F> v = frame.Direction(seen.ray.At(seen.depth) - Splat<F>(frame.center));
      const F inverse = 1.0f / Max(v.z, F(1e-12f));
      texels = Min(texels * inverse, F(0x1p24f));
      // A tap beyond the map would count as lit, so cells shrink towards its border. Taps and lift
      // together reach three times as far as the taps, and the disc at rest two texels more.
      const F off_axis = Max(Abs(v.x), Abs(v.y)) * inverse * frame.texels_per_metre;
      const F widest = (frame.Middle() - 2.5f - off_axis) * (1 / (3 * kFilterReach));
      top = Min(top, ToFloat((FloatBits(Max(widest, F(1.0f))) >> 23U) - 127U));
    }
    return filter.Level(texels, seen.ray, seen.normal, top);
  }
};

}  // namespace afar
