#pragma once

#include "renderer/base/color.h"
#include "renderer/glare/planes.h"
#include "renderer/glare/sun_disc.h"

// From the picture's pixels to cells, and back.

namespace afar {

// The light that enters the eye.
struct GlareInput {
  // More light than this in one pixel glares no more: the transform's rounding would show.
  static constexpr float kMostGlaring = 1e7f;
  static constexpr float kMostLight = 1e30f;

  const ColorBlock* picture;
  PixelGrid grid;
  Camera camera;  // Through the pixels' centres.
  GlareSunDisc sun;
  float threshold;

  // For a pixel's colour and place. NaN gives 0.
  template <class F>
  AFAR_HD Vec3Of<F> Light(const Vec3Of<F>& color, UintOf<F> x, UintOf<F> y) const {
    const Vec3Of<F> light = Min(Max(color, Uniform3(F(0.0f))), Uniform3(F(kMostLight)));
    if (sun.mask == nullptr) return light;
    return light +
           Splat<F>(sun.radiance) * sun.ShareAlong(camera.RayAt(ToFloat(x), ToFloat(y)).direction);
  }

  // The part of it that glares.
  template <class F>
  AFAR_HD Vec3Of<F> Glaring(const Vec3Of<F>& light) const {
    const Vec3Of<F> most = Min(light, Uniform3(F(kMostGlaring)));
    if (threshold <= 0) return most;
    return most * (1.0f - threshold / Max(Luminance(most), F(threshold)));
  }
};

// The mean of each cell: three planes of the light that glares, and one of all luminance. Beyond
// the picture they hold zeros.
struct GlareCellKernel {
  static constexpr uint32_t kGrain = 1024;

  GlareInput input;
  uint32_t cell;  // Its side, in pixels.
  GlarePlanes cells;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    using U = UintOf<F>;
    const PixelGrid& grid = input.grid;
    const uint32_t top = first / cells.stride * cell;
    const U left = (LaneIndex<F>() + first % cells.stride) * cell;
    const uint32_t bottom = Any(left < grid.width) ? Min(top + cell, grid.height) : 0;
    Vec3Of<F> glaring = Uniform3(F(0.0f));
    F luminance = 0.0f;
    for (uint32_t y = top; y < bottom; ++y) {
      for (uint32_t i = 0; i < Min(cell, grid.width); ++i) {
        const U x = Min(left + i, U(grid.width - 1));
        const Vec3Of<F> light = input.Light(GatherColor(input.picture, grid.Item(x, U(y))),
                                            x + grid.left, U(y + grid.top)) *
                                Select(left + i < grid.width, F(1.0f), F(0.0f));
        glaring += input.Glaring(light);
        luminance = luminance + Min(Luminance(light), F(GlareInput::kMostGlaring));
      }
    }
    const float per_pixel = 1 / Square(ToFloat(cell));
    cells.StoreRgb(glaring * F(per_pixel), first);
    Store(luminance * per_pixel, cells.Plane(3) + first);
  }
};

// The picture, less the light that is scattered away, plus planes that are laid over it.
struct GlareCompositeKernel {
  GlareInput input;
  bool shows_picture;
  Vec3 lost;  // The share of the glaring light that leaves its pixel.
  GlarePlanes planes;
  float per_pixel;  // With `offset`, from a pixel to a place in the planes.
  Vec2 offset;
  Vec3 gain;
  ColorBlock* result;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const Vec2Of<UintOf<F>> pixel = input.grid.Pixel<F>(first);
    const Vec2Of<F> place = PlaceOf<F>(pixel);
    const Vec3Of<F> zero = Uniform3(F(0.0f));
    Vec3Of<F> laid = zero;
    if (per_pixel * (kBlockSide - 1) <= 1) {
      const Vec2 corner = PlaceOf<float>(input.grid.Pixel<float>(first - first % kBlockPixels));
      laid = planes.SampleRgbNear(corner, place.x, place.y);
    } else {
      laid = {planes.Sample(0, place.x, place.y), planes.Sample(1, place.x, place.y),
              planes.Sample(2, place.x, place.y)};
    }
    // Where it is dark, the transform's rounding leaves values below 0.
    Vec3Of<F> color = Max(laid * Splat<F>(gain), zero);
    if (shows_picture) {
      const Vec3Of<F> light = input.Light(LoadColor<F>(input.picture, first), pixel.x, pixel.y);
      color += Max(light - input.Glaring(light) * Splat<F>(lost), zero);
    }
    StoreColor(color, result, first);
  }

 private:
  template <class F>
  AFAR_HD Vec2Of<F> PlaceOf(const Vec2Of<UintOf<F>>& pixel) const {
    return {ToFloat(pixel.x - input.grid.left) * per_pixel + offset.x,
            ToFloat(pixel.y - input.grid.top) * per_pixel + offset.y};
  }
};

}  // namespace afar
