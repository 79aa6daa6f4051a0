#pragma once

#include "renderer/base/packing.h"
#include "renderer/frame/pixel_grid.h"
#include "renderer/scene/surface.h"

// The frame buffers that passes share. A buffer is an array of blocks, each with the values of 16
// pixels side by side, so that a kernel loads its lanes at once: `LoadPixels<F>(blocks,
// &VisibilityBlock::depth, first)`.

namespace afar {

template <class Block>
struct BufferName {
  const char* text;
};

template <class F, class Block, class T>
AFAR_HD auto LoadPixels(const Block* blocks, T (Block::*field)[kBlockPixels], uint32_t first) {
  return Load<F>(blocks[first / kBlockPixels].*field + first % kBlockPixels);
}
template <class V, class Block, class T>
AFAR_HD void StorePixels(V value, Block* blocks, T (Block::*field)[kBlockPixels], uint32_t first) {
  Store(value, blocks[first / kBlockPixels].*field + first % kBlockPixels);
}

// Any pixel for each lane: `items` come from PixelGrid::Item().
template <class U, class Block, class T>
AFAR_HD auto GatherPixels(const Block* blocks, T (Block::*field)[kBlockPixels], U items) {
  constexpr uint32_t kStride = sizeof(Block) / sizeof(T);
  return Gather(blocks->*field, (items >> 4U) * kStride + (items & 15U));
}

// What each pixel's ray meets. Where `depth` is 0 it meets nothing, and the ids mean nothing.
struct alignas(64) VisibilityBlock {
  float depth[kBlockPixels];  // Along the view axis, in metres.
  // An instance, and a triangle of its mesh. Voxel ray casting gives the two its own meaning.
  uint32_t instance[kBlockPixels];
  uint32_t primitive[kBlockPixels];
};
inline constexpr BufferName<VisibilityBlock> kVisibility = {"visibility"};
// The nearest see-through surface in front of kVisibility, in frames that have a glass layer.
inline constexpr BufferName<VisibilityBlock> kGlassVisibility = {"glass visibility"};

// A Surface for each pixel, with its normals turned to the camera. It means nothing at depth 0.
struct alignas(64) SurfaceBlock {
  uint32_t geometric_normal[kBlockPixels];
  uint32_t normal[kBlockPixels];
  uint32_t base_color[kBlockPixels];  // Square roots, in 11, 11 and 10 bits.
  uint32_t emission[kBlockPixels];
  uint32_t finish[kBlockPixels];  // Roughness 8 bits, metallic 8, specular 8, occlusion 8.
  uint32_t optics[kBlockPixels];  // Transmission 8 bits, index of refraction 16, lit 8.
};
inline constexpr BufferName<SurfaceBlock> kSurface = {"surface"};

// The part of a Surface that only some scenes need.
struct alignas(64) SurfaceExtrasBlock {
  uint32_t layers[kBlockPixels];  // Clearcoat 8 bits, its roughness 8, alpha 16.
  uint32_t clearcoat_normal[kBlockPixels];
  uint32_t specular_color[kBlockPixels];
  uint32_t volume_color[kBlockPixels];
  uint32_t thickness[kBlockPixels];
};
inline constexpr BufferName<SurfaceExtrasBlock> kSurfaceExtras = {"surface extras"};

// Stores a field of blocks, but for the lanes in `keep`.
template <class F, class Block>
struct MaskedStore {
  Block* blocks;
  uint32_t first;
  MaskOf<F> keep;

  AFAR_HD void operator()(uint32_t (Block::*field)[kBlockPixels], UintOf<F> bits) const {
    if (Any(keep)) bits = Select(keep, LoadPixels<F>(blocks, field, first), bits);
    StorePixels(bits, blocks, field, first);
  }
};

// The lanes in `keep` stay as they are.
template <class F>
AFAR_HD void StoreSurface(const Surface<F>& s, SurfaceBlock* blocks, uint32_t first,
                          MaskOf<F> keep = false) {
  const MaskedStore<F, SurfaceBlock> store = {blocks, first, keep};
  store(&SurfaceBlock::geometric_normal, PackDirection(s.geometric_normal));
  store(&SurfaceBlock::normal, PackDirection(s.normal));
  store(&SurfaceBlock::base_color, PackUnorm<11>(Sqrt(s.base_color.x)) |
                                       PackUnorm<11>(Sqrt(s.base_color.y)) << 11U |
                                       PackUnorm<10>(Sqrt(s.base_color.z)) << 22U);
  store(&SurfaceBlock::emission, PackRgb9e5(s.emission));
  store(&SurfaceBlock::finish,
        PackRgba8(Vec3Of<F>{s.roughness, s.metallic, s.specular}, s.occlusion));
  store(&SurfaceBlock::optics, PackUnorm<8>(s.transmission) | PackUnorm<16>(s.ior * 0.25f) << 8U |
                                   PackUnorm<8>(s.lit) << 24U);
}

template <class F>
AFAR_HD void StoreExtras(const Surface<F>& s, SurfaceExtrasBlock* blocks, uint32_t first,
                         MaskOf<F> keep = false) {
  const MaskedStore<F, SurfaceExtrasBlock> store = {blocks, first, keep};
  store(&SurfaceExtrasBlock::layers, PackUnorm<8>(s.clearcoat) |
                                         PackUnorm<8>(s.clearcoat_roughness) << 8U |
                                         PackUnorm<16>(s.alpha) << 16U);
  store(&SurfaceExtrasBlock::clearcoat_normal, PackDirection(s.clearcoat_normal));
  store(&SurfaceExtrasBlock::specular_color, PackRgb9e5(s.specular_color));
  store(&SurfaceExtrasBlock::volume_color, PackRgb9e5(s.volume_color));
  store(&SurfaceExtrasBlock::thickness, FloatBits(s.thickness));
}

// Fields that the caller does not use cost nothing.
template <class F>
AFAR_HD Surface<F> LoadSurface(const SurfaceBlock* blocks, uint32_t first) {
  const UintOf<F> color = LoadPixels<F>(blocks, &SurfaceBlock::base_color, first);
  const UintOf<F> finish = LoadPixels<F>(blocks, &SurfaceBlock::finish, first);
  const UintOf<F> optics = LoadPixels<F>(blocks, &SurfaceBlock::optics, first);
  return {
      .geometric_normal =
          UnpackDirection(LoadPixels<F>(blocks, &SurfaceBlock::geometric_normal, first)),
      .normal = UnpackDirection(LoadPixels<F>(blocks, &SurfaceBlock::normal, first)),
      .base_color = {Square(UnpackUnorm<11>(color)), Square(UnpackUnorm<11>(color >> 11U)),
                     Square(UnpackUnorm<10>(color >> 22U))},
      .emission = UnpackRgb9e5(LoadPixels<F>(blocks, &SurfaceBlock::emission, first)),
      .metallic = UnpackUnorm<8>(finish >> 8U),
      .roughness = UnpackUnorm<8>(finish),
      .specular = UnpackUnorm<8>(finish >> 16U),
      .transmission = UnpackUnorm<8>(optics),
      .ior = UnpackUnorm<16>(optics >> 8U) * 4.0f,
      .occlusion = UnpackUnorm<8>(finish >> 24U),
      .lit = UnpackUnorm<8>(optics >> 24U),
  };
}

template <class F>
AFAR_HD void LoadExtras(const SurfaceExtrasBlock* blocks, uint32_t first, Surface<F>& s) {
  const auto load = [&](auto field)
                        AFAR_INLINE_LAMBDA { return LoadPixels<F>(blocks, field, first); };
  const UintOf<F> layers = load(&SurfaceExtrasBlock::layers);
  s.clearcoat = UnpackUnorm<8>(layers);
  s.clearcoat_roughness = UnpackUnorm<8>(layers >> 8U);
  s.alpha = UnpackUnorm<16>(layers >> 16U);
  s.clearcoat_normal = UnpackDirection(load(&SurfaceExtrasBlock::clearcoat_normal));
  s.specular_color = UnpackRgb9e5(load(&SurfaceExtrasBlock::specular_color));
  s.volume_color = UnpackRgb9e5(load(&SurfaceExtrasBlock::volume_color));
  s.thickness = FloatFromBits(load(&SurfaceExtrasBlock::thickness));
}

// One number for each pixel.
template <class T>
struct alignas(64) ValueBlock {
  T value[kBlockPixels];
};
template <class F, class T>
AFAR_HD auto LoadValue(const ValueBlock<T>* blocks, uint32_t first) {
  return LoadPixels<F>(blocks, &ValueBlock<T>::value, first);
}
template <class V, class T>
AFAR_HD void StoreValue(V value, ValueBlock<T>* blocks, uint32_t first) {
  StorePixels(value, blocks, &ValueBlock<T>::value, first);
}

// The share of the sun's light that reaches the surface, from 0 to 1.
inline constexpr BufferName<ValueBlock<float>> kSunVisibility = {"sun visibility"};
// From a bake or a method: all light but the direct beams of the sun and the lamps, as the radiance
// that a white matte surface would have there (PackRgb9e5). It takes the place of
// Daylight::Ambient().
inline constexpr BufferName<ValueBlock<uint32_t>> kBakedAmbient = {"baked ambient"};
// For a transparent background: how opaque each pixel is, in this sample and in their mean.
inline constexpr BufferName<ValueBlock<float>> kCoverage = {"coverage"};
inline constexpr BufferName<ValueBlock<float>> kResolvedCoverage = {"resolved coverage"};
// What the viewer sees (PackRgba8, sRGB).
inline constexpr BufferName<ValueBlock<uint32_t>> kDisplay = {"display"};

// Linear light.
struct alignas(64) ColorBlock {
  float red[kBlockPixels];
  float green[kBlockPixels];
  float blue[kBlockPixels];
};
// This frame's sample of the light that reaches the camera.
inline constexpr BufferName<ColorBlock> kRadiance = {"radiance"};
// The light that reaches the camera straight from the lamps' beams, in a scene that has lamps.
inline constexpr BufferName<ColorBlock> kLampRadiance = {"lamp radiance"};
// The mean of the view's samples so far; or the values of an output other than colour.
inline constexpr BufferName<ColorBlock> kResolved = {"resolved"};

template <class F>
AFAR_HD Vec3Of<F> LoadColor(const ColorBlock* blocks, uint32_t first) {
  return {LoadPixels<F>(blocks, &ColorBlock::red, first),
          LoadPixels<F>(blocks, &ColorBlock::green, first),
          LoadPixels<F>(blocks, &ColorBlock::blue, first)};
}
template <class U>
AFAR_HD auto GatherColor(const ColorBlock* blocks, U items) {
  using F = decltype(ToFloat(items));
  return Vec3Of<F>{GatherPixels(blocks, &ColorBlock::red, items),
                   GatherPixels(blocks, &ColorBlock::green, items),
                   GatherPixels(blocks, &ColorBlock::blue, items)};
}
template <class F>
AFAR_HD void StoreColor(const Vec3Of<F>& color, ColorBlock* blocks, uint32_t first) {
  StorePixels(color.x, blocks, &ColorBlock::red, first);
  StorePixels(color.y, blocks, &ColorBlock::green, first);
  StorePixels(color.z, blocks, &ColorBlock::blue, first);
}

}  // namespace afar
