#pragma once

#include "renderer/frame/camera.h"
#include "renderer/temporal/reprojection.h"

namespace afar::lod {

// What kernels know of an instance in this frame.
struct Mark {
  static constexpr uint32_t kNoLevel = 0xffffffff;

  uint32_t id = 0;  // The same for all parts and both levels of an object in transition; else 0.
  uint32_t level = kNoLevel;
  float opacity = 0;  // Of the translucent level, for BlendKernel.

  bool operator==(const Mark&) const = default;
};

// Outside `lanes`, instance 0 is read.
template <class U, class M, class T>
AFAR_HD auto GatherMark(const Mark* marks, T Mark::*field, U instance, M lanes) {
  constexpr uint32_t kStride = sizeof(Mark) / sizeof(T);
  return Gather(&(marks->*field), Select(lanes, instance, U(0U)) * kStride);
}

// Scherzer's LOD buffer: a frame as it was drawn, before it was merged. It names instances and not
// ids, so the frame before a transition serves as its first.
struct alignas(64) LodBlock {
  float depth[kBlockPixels];  // 0 for the sky.
  uint32_t instance[kBlockPixels];
  float red[kBlockPixels];
  float green[kBlockPixels];
  float blue[kBlockPixels];
  float coverage[kBlockPixels];
};
inline constexpr BufferName<LodBlock> kNewLodBuffer = {"new lod buffer"};
inline constexpr BufferName<LodBlock> kOldLodBuffer = {"old lod buffer"};

// The side of the tiles that CombineKernel::tile_depths are for, as a power of two.
inline constexpr uint32_t kTileShift = 3;
AFAR_HD uint32_t TilesAlong(uint32_t pixels) { return ((pixels - 1) >> kTileShift) + 1; }

// Keeps this frame for the next, and merges the last one into it (Scherzer 2010, section 5.1.4).
struct CombineKernel {
  PixelGrid grid;
  const Mark* marks;
  const VisibilityBlock* visibility;
  const VisibilityBlock* glass;  // Null without that layer.
  ColorBlock* radiance;
  ValueBlock<float>* coverage;  // Null unless the background is transparent.
  LodBlock* kept;
  const LodBlock* old;  // Null to merge nothing.

  // The rest is for back-projection. Without `motion`, a pixel is merged with itself.
  const MotionBlock* motion;
  Camera camera;
  Camera old_camera;
  const float* tile_depths;  // Row by row: the nearest object in transition there, or 0.

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const Fragment<F> now = Drawn<F>(first);
    const Vec3Of<F> color = LoadColor<F>(radiance, first);
    const F alpha = coverage != nullptr ? LoadValue<F>(coverage, first) : F(1.0f);
    StorePixels(now.depth, kept, &LodBlock::depth, first);
    StorePixels(now.instance, kept, &LodBlock::instance, first);
    StorePixels(color.x, kept, &LodBlock::red, first);
    StorePixels(color.y, kept, &LodBlock::green, first);
    StorePixels(color.z, kept, &LodBlock::blue, first);
    StorePixels(alpha, kept, &LodBlock::coverage, first);
    if (old == nullptr) return;

    const Partner<F> partner = motion == nullptr ? InPlace(now, first) : BackProjected(now, first);
    if (!Any(partner.weight > 0.0f)) return;
    const auto merged = [&](F value, float(LodBlock::*field)[kBlockPixels]) AFAR_INLINE_LAMBDA {
      const F other = GatherPixels(old, field, partner.item);
      return Select(partner.weight > 0.0f, value * (1.0f - partner.weight) + other * partner.weight,
                    value);
    };
    StoreColor(Vec3Of<F>{merged(color.x, &LodBlock::red), merged(color.y, &LodBlock::green),
                         merged(color.z, &LodBlock::blue)},
               radiance, first);
    if (coverage != nullptr) StoreValue(merged(alpha, &LodBlock::coverage), coverage, first);
  }

 private:
  template <class F>
  struct Fragment {
    F depth;
    UintOf<F> instance;
    UintOf<F> id;

    AFAR_HD F DepthOrFar() const { return Select(depth > 0.0f, depth, F(kInfinity)); }
  };

  // The old pixel that is merged in, and its weight: 0, a half or 1.
  template <class F>
  struct Partner {
    UintOf<F> item;
    F weight;
  };

  template <class F>
  AFAR_HD Fragment<F> WithId(F depth, UintOf<F> instance) const {
    const MaskOf<F> hit = depth > 0.0f;
    return {depth, instance,
            Select(hit, GatherMark(marks, &Mark::id, instance, hit), UintOf<F>(0U))};
  }

  template <class F, class Block>
  AFAR_HD Fragment<F> Own(const Block* blocks, uint32_t first) const {
    return WithId(LoadPixels<F>(blocks, &Block::depth, first),
                  LoadPixels<F>(blocks, &Block::instance, first));
  }

  // Glass counts only while it is in transition itself.
  template <class F>
  AFAR_HD Fragment<F> Drawn(uint32_t first) const {
    const Fragment<F> solid = Own<F>(visibility, first);
    if (glass == nullptr) return solid;
    const Fragment<F> clear = Own<F>(glass, first);
    const MaskOf<F> counts = clear.id != 0U;
    return {Select(counts, clear.depth, solid.depth),
            Select(counts, clear.instance, solid.instance), Select(counts, clear.id, solid.id)};
  }

  // What is not in transition is in this frame too, so it never comes from the old one.
  template <class F>
  AFAR_HD Partner<F> InPlace(const Fragment<F>& now, uint32_t first) const {
    const Fragment<F> before = Own<F>(old, first);
    const F weight = Select(before.id == now.id, F(0.5f),
                            Select(before.depth < now.DepthOrFar(), F(1.0f), F(0.0f)));
    return {LaneIndex<F>() + first, Select(before.id != 0U, weight, F(0.0f))};
  }

  // Moves a place of the old frame to the nearest pixel. Beside the picture there is nothing.
  template <class F>
  AFAR_HD Fragment<F> OldAt(Vec2Of<F>& place, UintOf<F>& item) const {
    const Vec2Of<F> rounded = {Floor(place.x + 0.5f), Floor(place.y + 0.5f)};
    place = {Clamp(rounded.x, 0.0f, ToFloat(grid.width - 1)),
             Clamp(rounded.y, 0.0f, ToFloat(grid.height - 1))};
    item = grid.Item(ToUint(place.x), ToUint(place.y));
    const MaskOf<F> within = place.x == rounded.x && place.y == rounded.y;
    return WithId(Select(within, GatherPixels(old, &LodBlock::depth, item), F(0.0f)),
                  GatherPixels(old, &LodBlock::instance, item));
  }

  // A pixel of one camera, at a depth, as the other sees it.
  template <class F>
  AFAR_HD Vec3Of<F> Carry(const Camera& from, const Camera& to, const Vec2Of<F>& pixel,
                          F depth) const {
    const Vec3Of<F> corner = Splat<F>(Vec3{ToFloat(grid.left), ToFloat(grid.top), 0});
    return to.Project(from.RayAt(pixel.x + corner.x, pixel.y + corner.y).At(depth)) - corner;
  }

  // Where this frame has dropped an object's fragment, the pixel's motion is that of what lay
  // behind it. So old fragments are searched for, from there and from the depth of the object, and
  // only one that lands on the pixel counts.
  template <class F>
  AFAR_HD Partner<F> BackProjected(const Fragment<F>& now, uint32_t first) const {
    using U = UintOf<F>;
    const Vec2Of<U> absolute = grid.Pixel<F>(first);
    const U x = Min(absolute.x - grid.left, U(grid.width - 1));
    const U y = Min(absolute.y - grid.top, U(grid.height - 1));
    const F guess =
        Gather(tile_depths, (y >> kTileShift) * TilesAlong(grid.width) + (x >> kTileShift));
    Partner<F> partner = {U(0U), F(0.0f)};
    if (!Any(guess > 0.0f)) return partner;

    const Vec2Of<F> pixel = {ToFloat(x), ToFloat(y)};
    Vec2Of<F> place = {LoadPixels<F>(motion, &MotionBlock::x, first),
                       LoadPixels<F>(motion, &MotionBlock::y, first)};
    const MaskOf<F> was_seen =
        (LoadPixels<F>(motion, &MotionBlock::flags, first) & MotionBlock::kOnScreen) != 0U;
    F nearest = now.DepthOrFar();
    constexpr int kStepsPerStart = 2;
    for (int step = 0; step < 2 * kStepsPerStart; ++step) {
      if (step == kStepsPerStart) {
        const Vec3Of<F> start = Carry(camera, old_camera, pixel, guess);
        place = {start.x, start.y};
      }
      U item;
      const Fragment<F> before = OldAt(place, item);
      if (step == 0) {
        partner = {item, Select(was_seen && now.id != 0U && before.id == now.id, F(0.5f), F(0.0f))};
      }
      const MaskOf<F> is_other = before.id != 0U && before.id != now.id;
      if (!Any(is_other)) continue;
      const Vec3Of<F> lands = Carry(old_camera, camera, place, before.depth);
      const Vec2Of<F> miss = {pixel.x - lands.x, pixel.y - lands.y};
      const MaskOf<F> wins =
          is_other && Max(Abs(miss.x), Abs(miss.y)) < 0.75f && lands.z > 0.0f && lands.z < nearest;
      partner = {Select(wins, item, partner.item), Select(wins, F(1.0f), partner.weight)};
      nearest = Select(wins, lands.z, nearest);
      place = Select(is_other, place + miss, place);
    }
    return partner;
  }
};

// The baseline (Giegl and Wimmer 2006): lays translucent levels over the frame, by a depth test.
struct BlendKernel {
  const Mark* marks;
  const VisibilityBlock* visibility;
  const VisibilityBlock* layer_visibility;
  const ColorBlock* layer_radiance;
  ColorBlock* radiance;
  ValueBlock<float>* coverage;  // Null unless the background is transparent.

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const F depth = LoadPixels<F>(layer_visibility, &VisibilityBlock::depth, first);
    const F behind = LoadPixels<F>(visibility, &VisibilityBlock::depth, first);
    const MaskOf<F> shows = depth > 0.0f && (depth <= behind || behind == 0.0f);
    if (!Any(shows)) return;
    const F opacity =
        GatherMark(marks, &Mark::opacity,
                   LoadPixels<F>(layer_visibility, &VisibilityBlock::instance, first), shows);
    const Vec3Of<F> color = LoadColor<F>(radiance, first);
    StoreColor(Select(shows, Lerp(color, LoadColor<F>(layer_radiance, first), opacity), color),
               radiance, first);
    if (coverage == nullptr) return;
    const F alpha = LoadValue<F>(coverage, first);
    StoreValue(Select(shows, Lerp(alpha, F(1.0f), opacity), alpha), coverage, first);
  }
};

// Gives each level a hue of its own.
struct TintKernel {
  const Mark* marks;
  const VisibilityBlock* visibility;
  ColorBlock* radiance;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const MaskOf<F> hit = LoadPixels<F>(visibility, &VisibilityBlock::depth, first) > 0.0f;
    const UintOf<F> level = GatherMark(
        marks, &Mark::level, LoadPixels<F>(visibility, &VisibilityBlock::instance, first), hit);
    const F sixths = ToFloat(level) - 6.0f * Floor((ToFloat(level) + 0.5f) / 6.0f);
    const Vec3Of<F> hue = {Saturate(Abs(sixths - 3.0f) - 1.0f), Saturate(2.0f - Abs(sixths - 2.0f)),
                           Saturate(2.0f - Abs(sixths - 4.0f))};
    const Vec3Of<F> color = LoadColor<F>(radiance, first);
    const Vec3Of<F> tinted = (hue * F(0.95f) + Uniform3(F(0.05f))) * MaxComponent(color);
    StoreColor(Select(hit && level != Mark::kNoLevel, tinted, color), radiance, first);
  }
};

}  // namespace afar::lod
