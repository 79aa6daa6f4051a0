#pragma once

#include "renderer/frame/blocks.h"
#include "renderer/frame/camera.h"

// The compact copies of a picture that all of this method's kernels work on.

namespace afar {

// A length that grows with the distance from a camera, as a pixel's width does. In metres.
struct DepthScaled {
  float at_eye = 0;
  float per_metre = 0;

  static DepthScaled Pixels(const Camera& camera, float count) {
    const float at_eye = camera.PixelWidthAt(0.0f);
    return {at_eye * count, (camera.PixelWidthAt(1.0f) - at_eye) * count};
  }

  template <class F>
  AFAR_HD F At(F depth) const {
    return depth * per_metre + at_eye;
  }
};

// A point of a surface that light is gathered for.
template <class F>
struct GatheringPoint {
  Vec3Of<F> position;
  Vec3Of<F> normal;  // The geometric one.
  F slack;           // See PointGrid.
};

// Every `spacing`th pixel of every `spacing`th row of a picture. Points are stored row by row, and
// a kernel's item is a point's place in that order.
struct PointGrid {
  Camera camera;  // Its pixels are the points of the whole picture.
  uint32_t columns;
  uint32_t rows;
  uint32_t left;  // Of the first point, among those of the whole picture.
  uint32_t top;
  uint32_t spacing;
  Vec2Of<uint32_t> first_pixel;  // Of the first point, from the pixel grid's own top left.
  DepthScaled slack;             // How far the points of a flat surface may lie off its plane.
  uint32_t first_in_pool;

  // `spacing` is 1, 2 or 4. The points include the pixel `phase` of the whole picture.
  static PointGrid Over(const Camera& camera, const PixelGrid& pixels, uint32_t spacing,
                        Vec2Of<uint32_t> phase) {
    const Vec2Of<uint32_t> first = {(phase.x - pixels.left) % spacing,
                                    (phase.y - pixels.top) % spacing};
    return {.camera = Thinned(camera, spacing, phase.x % spacing, phase.y % spacing),
            .columns = pixels.BlockColumns() * kBlockSide / spacing,
            .rows = pixels.BlockRows() * kBlockSide / spacing,
            .left = (pixels.left + first.x) / spacing,
            .top = (pixels.top + first.y) / spacing,
            .spacing = spacing,
            .first_pixel = first};
  }

  // The camera of every `spacing`th pixel, from this column and row on.
  static Camera Thinned(Camera camera, uint32_t spacing, uint32_t column, uint32_t row) {
    camera.top_left += camera.step_right * ToFloat(column) + camera.step_down * ToFloat(row);
    camera.step_right *= ToFloat(spacing);
    camera.step_down *= ToFloat(spacing);
    return camera;
  }

  // The points past the last column of a row are empty.
  AFAR_HD uint32_t Stride() const { return (columns + kMaxLanes - 1) / kMaxLanes * kMaxLanes; }
  AFAR_HD uint32_t ItemCount() const { return Stride() * rows; }

  template <class F>
  AFAR_HD CameraRay<F> RayAt(uint32_t first) const {
    return camera.RayAt(ToFloat(LaneIndex<F>() + (left + first % Stride())),
                        F(ToFloat(top + first / Stride())));
  }
};

// The points of all of a frame's grids, one grid after another, so that one index names any.
struct PointPool {
  float* depth;  // 0 for an empty point, whose other values mean nothing.
  uint32_t* normal;
  // These two are null in a frame with no bounce. Both are PackRgb9e5.
  uint32_t* albedo;
  uint32_t* radiance;  // What the point sends out, if taken as matte.

  template <class F>
  AFAR_HD F Depth(const PointGrid& grid, uint32_t first) const {
    return Load<F>(depth + grid.first_in_pool + first);
  }

  template <class F>
  AFAR_HD GatheringPoint<F> Point(const PointGrid& grid, uint32_t first) const {
    const F at = Depth<F>(grid, first);
    return {grid.RayAt<F>(first).At(at),
            UnpackDirection(Load<F>(normal + grid.first_in_pool + first)), grid.slack.At(at)};
  }
};

// Three numbers for each point of a grid, in three arrays.
struct PointVectors {
  float* x;
  float* y;
  float* z;

  template <class F>
  AFAR_HD Vec3Of<F> At(ptrdiff_t first) const {
    return {Load<F>(x + first), Load<F>(y + first), Load<F>(z + first)};
  }
  template <class F>
  AFAR_HD void Set(uint32_t first, const Vec3Of<F>& value) const {
    Store(value.x, x + first);
    Store(value.y, y + first);
    Store(value.z, z + first);
  }
};

// The plane of each point. An empty point has a normal of zero.
struct PointPlanes {
  PointVectors normal;
  float* offset;  // The normal times any point of the plane.
};

// What each point has gathered.
struct PointLight {
  PointVectors hidden;  // The share of the sky's light that does not arrive.
  PointVectors bounce;  // As the radiance that it gives a white matte surface.
};

// The sky's light over some directions, and what blockers hide of it.
template <class F>
struct SkySums {
  Vec3Of<F> all;
  Vec3Of<F> hidden;

  // Both are over the same directions, so this has no noise in the open, nor where all is hidden.
  AFAR_HD Vec3Of<F> HiddenShare() const { return hidden / Max(all, Uniform3(F(1e-20f))); }
};

// What a point has gathered, while `light.hidden` is still a sum. A ratio of few directions would
// be biased towards grey, so the blur comes first.
struct PointSums {
  PointLight light;
  PointVectors all;
};

}  // namespace afar
