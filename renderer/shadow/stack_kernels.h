#pragma once

#include <cstddef>

#include "renderer/base/random.h"
#include "renderer/frame/blocks.h"
#include "renderer/frame/camera.h"
#include "renderer/shadow/filter_levels.h"
#include "renderer/shadow/layer_receiver.h"

namespace afar {

// Evenly spaced layers of a stack.
struct LayerSet {
  uint32_t first = 0;
  uint32_t step = 1;
  uint32_t count = 1;
};

// The share of some layers' light that reaches a pixel's surface.
struct StackLookUp {
  ShadowStackView stack;
  Camera camera;
  Vec3 to_sun;            // The light's.
  Vec2 tap;               // This sample's point of the filter, in texels.
  float scatter;          // The side of a square over which the layers' taps are spread, in texels.
  float receiver_offset;  // In metres.
  bool is_filtered;       // By percentage-closer filtering; if not, a layer takes one look-up.
  FilterLevels levels;
  float offset_per_depth = 0;  // See Receiver.

  template <class F>
  AFAR_HD F Share(const LayerSet& layers, const Vec2Of<UintOf<F>>& pixel, F depth,
                  const Vec3Of<F>& normal) const {
    const MaskOf<F> faces = depth > 0.0f && Dot(normal, Splat<F>(to_sun)) > 0.0f;
    if (!Any(faces)) return 0.0f;
    const MapFrame& base = stack.frame.base;
    const CameraRay<F> ray = camera.RayAt(ToFloat(pixel.x), ToFloat(pixel.y));
    const Vec3Of<F> n = base.Direction(normal);
    const F lift = depth * offset_per_depth + receiver_offset;
    const Vec3Of<F> point = (base.Direction(ray.At(depth) - Splat<F>(base.center)) + n * lift) *
                            F(base.texels_per_metre);
    // Casters' corners are snapped, and positions are as exact as the largest number in them.
    constexpr float kForSnapping = 1.0f / 32;
    const F metres = MaxComponent(Abs(ray.origin)) + MaxComponent(Abs(ray.direction)) * depth;
    const F clearance =
        (metres * base.texels_per_metre + (base.far + ToFloat(base.resolution))) * 0x1p-21f +
        kForSnapping;
    const F level = levels.Level(camera.PixelWidthAt(depth) * base.texels_per_metre, ray, normal,
                                 F(ToFloat(TopFilterLevel(base))));
    F offered = 0.0f;
    F received = 0.0f;
    for (uint32_t i = 0; i < layers.count; ++i) {
      const uint32_t layer = layers.first + i * layers.step;
      const Vec2 moved = tap + (EvenPoint(layer) - Vec2{0.5f, 0.5f}) * scatter;
      const LayerReceiver<F> receiver(stack, layer, point, n, clearance);
      const MaskOf<F> shines = faces && receiver.cosine() > 0.0f;
      const auto read = [&](UintOf<F> whole, MaskOf<F> active)
                            AFAR_INLINE_LAMBDA { return receiver.Filtered(moved, whole, active); };
      const F lit = is_filtered ? levels.Light(level, shines, read)
                                : Select(receiver.IsLit(moved, shines), F(1.0f), F(0.0f));
      offered = Select(shines, offered + receiver.cosine(), offered);
      received = Select(shines, received + receiver.cosine() * lit, received);
    }
    return received / Max(offered, F(1e-30f));
  }
};

// One layer's shadows. It is launched with an item for each pixel.
struct StackKernel {
  static constexpr uint32_t kGrain = 1024;

  StackLookUp look_up;
  uint32_t layer;
  PixelGrid grid;
  const VisibilityBlock* visibility;
  const SurfaceBlock* surfaces;
  ValueBlock<float>* sun_visibility;

  uint32_t ItemCount() const { return grid.ItemCount(); }

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    StoreValue(look_up.Share<F>({layer}, grid.Pixel<F>(first),
                                LoadPixels<F>(visibility, &VisibilityBlock::depth, first),
                                LoadSurface<F>(surfaces, first).geometric_normal),
               sun_visibility, first);
  }
};

// Soft shadows, with other layers for each of 2x2 pixels. A walk's lanes share their layer, so 16
// items in a row are every second pixel of every second row of a square.
struct SoftShadowKernel {
  static constexpr uint32_t kGrain = 1024;
  static constexpr uint32_t kSquareSide = 2 * kBlockSide;

  StackLookUp look_up;
  LayerSet layers[4];  // Row by row.
  PixelGrid grid;
  const VisibilityBlock* visibility;
  const SurfaceBlock* surfaces;
  ValueBlock<float>* sun_visibility;

  uint32_t ItemCount() const {
    return SquareColumns() * ((grid.BlockRows() + 1) / 2) * kSquareSide * kSquareSide;
  }

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    using U = UintOf<F>;
    const uint32_t square = first / (kSquareSide * kSquareSide);
    const uint32_t phase = first / kBlockPixels % 4;
    const U within = LaneIndex<F>() + first % kBlockPixels;
    const U x = (within & 3U) * 2U + (square % SquareColumns() * kSquareSide + phase % 2);
    const U y = (within >> 2U) * 2U + (square / SquareColumns() * kSquareSide + phase / 2);
    const MaskOf<F> exists =
        x < grid.BlockColumns() * kBlockSide && y < grid.BlockRows() * kBlockSide;
    const U item = Select(exists, grid.Item(x, y), U(kNoItem));
    const U read = Select(exists, item, U(0U));
    const F depth = FloatFromBits(GatherField(visibility, offsetof(VisibilityBlock, depth), read));
    const U normal = GatherField(surfaces, offsetof(SurfaceBlock, geometric_normal), read);

    const uint32_t set = phase ^ (grid.left % 2 + grid.top % 2 * 2);
    float shares[kLaneCount<F>];
    uint32_t items[kLaneCount<F>];
    Store(look_up.Share<F>(layers[set], {x + grid.left, y + grid.top},
                           Select(exists, depth, F(0.0f)), UnpackDirection(normal)),
          shares);
    Store(item, items);
    for (uint32_t lane = 0; lane < kLaneCount<F>; ++lane) {
      if (items[lane] != kNoItem) StoreValue(shares[lane], sun_visibility, items[lane]);
    }
  }

 private:
  static constexpr uint32_t kNoItem = ~0U;

  AFAR_HD uint32_t SquareColumns() const { return (grid.BlockColumns() + 1) / 2; }

  template <class Block, class U>
  AFAR_HD static U GatherField(const Block* blocks, size_t offset_bytes, U item) {
    constexpr uint32_t kWords = sizeof(Block) / sizeof(uint32_t);
    return Gather(reinterpret_cast<const uint32_t*>(blocks) + offset_bytes / sizeof(uint32_t),
                  (item >> 4U) * kWords + (item & (kBlockPixels - 1)));
  }
};

// Moves each pixel's value towards another's.
struct FadeKernel {
  float weight;
  const ValueBlock<float>* towards;
  ValueBlock<float>* values;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    StoreValue(Lerp(LoadValue<F>(values, first), LoadValue<F>(towards, first), F(weight)), values,
               first);
  }
};

}  // namespace afar
