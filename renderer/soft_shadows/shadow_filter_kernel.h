#pragma once

#include "renderer/frame/camera.h"
#include "renderer/soft_shadows/shadow_buffer.h"

namespace afar {

// Shows the mean of their neighbours for pixels whose own samples are too few. The taps lie on a
// disc around the surface's point, as the sun would project it, of a share of the penumbra's width.
struct ShadowFilterKernel {
  static constexpr uint32_t kTaps = 16;
  static constexpr uint32_t kReachPixels = 32;

  Vec2 taps[kTaps];  // On the unit disc.
  Vec3 to_sun;
  float sun_tangent;
  float max_error;
  // At rest the picture is a mean of this many samples, even for a pixel on a silhouette, whose
  // history ends whenever the camera's jitter takes it to the other surface.
  float samples_at_rest;
  Camera camera;
  PixelGrid grid;
  const VisibilityBlock* visibility;
  const SurfaceBlock* surfaces;
  const ShadowBufferBlock* samples;
  ValueBlock<float>* sun_visibility;
  ValueBlock<float>* reads;  // May be null.

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const auto own = ShadowSamples<F>::LoadFrom(samples, first);
    const F count = Max(own.count, F(samples_at_rest));
    MaskOf<F> active =
        own.blockers > 0.0f && ExpectedShadowError(own.occlusion, count) >= max_error;
    if (!Any(active)) return;

    // Equation 4.6. The bands of single samples narrow as they add up, and the filter with them.
    const F depth = LoadPixels<F>(visibility, &VisibilityBlock::depth, first);
    const Vec3Of<F> normal = LoadSurface<F>(surfaces, first).geometric_normal;
    const F pixel_metres = camera.PixelWidthAt(depth);
    const F radius =
        Min(own.MeanBlockerMetres() * sun_tangent * Min(kWidthAtOne / Sqrt(count), F(kMaxWidth)),
            pixel_metres * kMaxAxisPixels);
    active = active && depth > 0.0f && Dot(normal, Splat<F>(to_sun)) > 0.0f &&
             radius > pixel_metres * 0.5f;
    if (!Any(active)) return;

    const F occlusion = MeanAround(first, depth, normal, radius, own.occlusion);
    StoreValue(Select(active, 1.0f - occlusion, LoadValue<F>(sun_visibility, first)),
               sun_visibility, first);
    if (reads == nullptr) return;
    StoreValue(LoadValue<F>(reads, first) + Select(active, F(ToFloat(kTaps)), F(0.0f)), reads,
               first);
  }

 private:
  // Radii, in halves of the penumbra's width.
  static constexpr float kWidthAtOne = 1.2f;
  static constexpr float kMaxWidth = 0.6f;
  static constexpr float kMaxAxisPixels = 22;  // Two such axes stay within kReachPixels.

  template <class F>
  AFAR_HD F MeanAround(uint32_t first, F depth, const Vec3Of<F>& normal, F radius, F own) const {
    const Vec2Of<UintOf<F>> pixel = grid.Pixel<F>(first);
    const Vec2Of<F> place = {ToFloat(pixel.x), ToFloat(pixel.y)};
    const Vec3Of<F> point = camera.RayAt(place.x, place.y).At(depth);
    const auto axis_in_pixels = [&](const Vec3& across) AFAR_INLINE_LAMBDA {
      const F slide = Dot(normal, Splat<F>(across)) / Max(Dot(normal, Splat<F>(to_sun)), F(0.25f));
      const Vec3Of<F> end =
          camera.Project(point + (Splat<F>(across) - Splat<F>(to_sun) * slide) * radius);
      const Vec2Of<F> axis = Vec2Of<F>{end.x, end.y} - place;
      return axis * Min(kMaxAxisPixels / Sqrt(Square(axis.x) + Square(axis.y)), F(1.0f));
    };
    Vec3 tangent;
    Vec3 bitangent;
    CompleteBasis(to_sun, tangent, bitangent);
    const Vec2Of<F> axis_x = axis_in_pixels(tangent);
    const Vec2Of<F> axis_y = axis_in_pixels(bitangent);

    const F max_height = radius * 0.25f;  // Off the surface's plane.
    F sum = own;
    F weight = 1.0f;
    for (const Vec2& tap : taps) {
      const Vec2Of<F> offset = axis_x * tap.x + axis_y * tap.y;
      const F x = place.x + Floor(offset.x + 0.5f);
      const F y = place.y + Floor(offset.y + 0.5f);
      const F column = Clamp(x - ToFloat(grid.left), 0, ToFloat(grid.width - 1));
      const F row = Clamp(y - ToFloat(grid.top), 0, ToFloat(grid.height - 1));
      const UintOf<F> item = grid.Item(ToUint(column), ToUint(row));
      const F tap_depth = GatherPixels(visibility, &VisibilityBlock::depth, item);
      const Vec3Of<F> seen =
          camera.RayAt(column + ToFloat(grid.left), row + ToFloat(grid.top)).At(tap_depth);
      const MaskOf<F> counts = tap_depth > 0.0f && Abs(Dot(seen - point, normal)) < max_height;
      sum =
          sum + Select(counts, GatherPixels(samples, &ShadowBufferBlock::occlusion, item), F(0.0f));
      weight = weight + Select(counts, F(1.0f), F(0.0f));
    }
    return sum / weight;
  }
};

}  // namespace afar
