#pragma once

#include "renderer/frame/blocks.h"
#include "renderer/frame/camera.h"
#include "renderer/light_map/light_space.h"

// A live shadow map, as kernels see it. Map coordinates are in texels, whose centres are the whole
// numbers. Depths are in metres along the light's rays, and grow away from the light.

namespace afar {

// How far a pixel's point may lie from the triangles that the map was drawn from.
struct ReceiverSlack {
  float lift = 0;    // Points are first moved this far along their normal, in metres: for voxels.
  float pixels = 0;  // Frame::surface_error_pixels.
};

// A surface point in a map.
template <class F>
struct LightMapReceiver {
  Vec2Of<F> at;  // Its map coordinates.
  F depth;
  F cosine;         // Between its normal and the light.
  Vec2Of<F> slope;  // Of its plane: the depth that it gains for each metre across the rays.
  F tolerance;      // Casters nearer to it than this are taken for its own surface, in metres.
  // From one column, and from one row, to the next: in metres across the rays.
  Vec2Of<F> per_column;
  Vec2Of<F> per_row;
  F warp;  // How much those grow for each metre.

  // The longer side of a texel here, in metres.
  AFAR_HD F TexelMetres() const {
    return Sqrt(
        Max(Square(per_column.x) + Square(per_column.y), Square(per_row.x) + Square(per_row.y)));
  }

  AFAR_HD Vec2Of<F> NearestTexel() const { return {Floor(at.x + 0.5f), Floor(at.y + 0.5f)}; }

  // From the point to other map coordinates, in metres across the rays.
  AFAR_HD Vec2Of<F> MetresTo(const Vec2Of<F>& texel) const {
    const Vec2Of<F> even = per_column * (texel.x - at.x) + per_row * (texel.y - at.y);
    return even * (1.0f / Max(1.0f - even.y * warp, F(0.25f)));
  }

  // The biased test: a caster at the centre of `texel` shadows the point if its depth is below
  // this. The point's own plane never does, and no shadow's edge is moved. Nor does a surface that
  // rises from the point by less than `crease_slope` metres of depth for each metre across.
  AFAR_HD F ShadowingDepth(const Vec2Of<F>& texel, float crease_slope = 0) const {
    const Vec2Of<F> way = MetresTo(texel);
    const F along_plane = Min(way.x * slope.x + way.y * slope.y, F(0.0f));
    return depth + along_plane - tolerance - Sqrt(Square(way.x) + Square(way.y)) * crease_slope;
  }
};

struct LightMapView {
  static constexpr uint32_t kNoCaster = 0xffffffffU;

  LightSpace space;
  // From a place, divided by its spread, to map coordinates: factors of u, v and 1.
  Vec3 column;
  Vec3 row;
  // The side of a texel, in metres. With no warp, all are squares of this size.
  float texel_metres;
  PixelGrid grid;  // At most the side that was asked for, each way.
  const VisibilityBlock* texels;
  // For each instance, how far any of it has moved since the last frame, in metres. Null if nothing
  // has.
  const float* instance_motion;

  // A point's map coordinates, and its depth.
  template <class F>
  AFAR_HD Vec3Of<F> Project(const Vec3Of<F>& point) const {
    const Vec2Of<F> place = space.Place(point);
    const Vec2Of<F> at = Coordinates(place * (1.0f / space.Spread(place)));
    return {at.x, at.y, space.Depth(point)};
  }

  // For the point at `depth` on one of the camera's rays, with its geometric normal.
  template <class F>
  AFAR_HD LightMapReceiver<F> ReceiverAt(const Camera& camera, const CameraRay<F>& ray, F depth,
                                         const Vec3Of<F>& normal,
                                         const ReceiverSlack& slack = {}) const {
    const Vec3Of<F> point = ray.At(depth) + normal * F(slack.lift);
    const Vec2Of<F> place = space.Place(point);
    const F spread = space.Spread(place);
    const Vec2Of<F> warped = place * (1.0f / spread);
    const float inverse = 1 / (column.x * row.y - column.y * row.x);
    const auto unwarp = [&](float u, float v) AFAR_INLINE_LAMBDA {
      const F along_v = spread * spread * v;
      return Vec2Of<F>{spread * u + warped.x * space.warp * along_v, along_v};
    };
    LightMapReceiver<F> receiver;
    receiver.at = Coordinates(warped);
    receiver.depth = space.Depth(point);
    receiver.cosine = Dot(normal, Splat<F>(space.to_light));
    receiver.per_column = unwarp(row.y * inverse, -row.x * inverse);
    receiver.per_row = unwarp(-column.y * inverse, column.x * inverse);
    receiver.warp = space.warp / spread;
    const F secant = 1.0f / Max(receiver.cosine, F(kLeastCosine));
    receiver.slope = space.Across(normal) * secant;
    // Positions are as exact as the largest number that went into them.
    const F magnitude = MaxComponent(Abs(ray.origin)) + MaxComponent(Abs(ray.direction)) * depth +
                        Abs(receiver.depth);
    receiver.tolerance = (magnitude * kRounding + receiver.TexelMetres() * kSnapping +
                          camera.PixelWidthAt(depth) * (slack.pixels + kSnapping)) *
                         secant;
    return receiver;
  }

  // The rest take whole map coordinates, of any size: beside the map there are no casters.

  template <class F>
  AFAR_HD MaskOf<F> Contains(const Vec2Of<F>& texel) const {
    return texel.x >= 0.0f && texel.y >= 0.0f && texel.x < ToFloat(grid.width) &&
           texel.y < ToFloat(grid.height);
  }

  // Of the texel's caster. Infinite if it has none.
  template <class F>
  AFAR_HD F DepthAt(const Vec2Of<F>& texel) const {
    const F depth = GatherPixels(texels, &VisibilityBlock::depth, ItemAt(texel));
    return Select(Contains(texel) && depth > 0.0f, depth, F(kInfinity));
  }

  // The instance of the texel's caster in the lanes of `has_caster`, and kNoCaster in the others.
  // DepthAt() must be finite in those lanes.
  template <class F>
  AFAR_HD UintOf<F> CasterAt(const Vec2Of<F>& texel, MaskOf<F> has_caster) const {
    return Select(has_caster, GatherPixels(texels, &VisibilityBlock::instance, ItemAt(texel)),
                  UintOf<F>(kNoCaster));
  }

  // How far an instance has moved since the last frame, in metres. 0 for kNoCaster.
  template <class F>
  AFAR_HD F MotionOf(UintOf<F> instance) const {
    if (instance_motion == nullptr) return 0.0f;
    const MaskOf<F> is_one = instance != kNoCaster;
    return Select(is_one, Gather(instance_motion, Select(is_one, instance, UintOf<F>(0U))),
                  F(0.0f));
  }

  // Whether the texel's caster keeps the light from the receiver: see ShadowingDepth().
  template <class F>
  AFAR_HD MaskOf<F> Shadows(const LightMapReceiver<F>& receiver, const Vec2Of<F>& texel,
                            float crease_slope = 0) const {
    return DepthAt(texel) < receiver.ShadowingDepth(texel, crease_slope);
  }

 private:
  static constexpr float kLeastCosine = 1.0f / 256;
  static constexpr float kRounding = 0x1p-21f;
  // Rasterisers move corners by a small part of a pixel or a texel.
  static constexpr float kSnapping = 1.0f / 64;

  template <class F>
  AFAR_HD Vec2Of<F> Coordinates(const Vec2Of<F>& warped) const {
    return {warped.x * column.x + warped.y * column.y + column.z,
            warped.x * row.x + warped.y * row.y + row.z};
  }

  template <class F>
  AFAR_HD UintOf<F> ItemAt(const Vec2Of<F>& texel) const {
    return grid.Item(ToUint(Clamp(texel.x, 0, ToFloat(grid.width - 1))),
                     ToUint(Clamp(texel.y, 0, ToFloat(grid.height - 1))));
  }
};

}  // namespace afar
