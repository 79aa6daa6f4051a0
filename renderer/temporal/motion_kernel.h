#pragma once

#include "renderer/frame/camera.h"
#include "renderer/temporal/reprojection.h"

namespace afar {

// Finds where each pixel's surface was in the last frame, and which pixels there showed it.
struct MotionKernel {
  PixelGrid grid;
  Camera camera;
  Camera last_camera;
  Vec2 last_jitter;  // From this frame's sample points to the last one's, in pixels.
  bool is_in_place;
  bool follows_triangles;  // If so, the two poses differ.
  MeshView scene;
  MeshView last_scene;
  float tolerance_pixels;  // How far a point of the same surface may lie off its tangent plane.
  const VisibilityBlock* visibility;
  const SurfaceBlock* surfaces;
  const VisibilityBlock* last_visibility;
  MotionBlock* motion;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    using U = UintOf<F>;
    const F depth = LoadPixels<F>(visibility, &VisibilityBlock::depth, first);
    const MaskOf<F> hit = depth > 0.0f;
    const U instance = LoadPixels<F>(visibility, &VisibilityBlock::instance, first);
    const CameraRay<F> ray = camera.RayAt<F>(grid, first);
    // The sky is a direction, which no step of the eye changes.
    Vec3Of<F> point =
        Select(hit, ray.At(depth), Splat<F>(last_camera.eye) + ray.direction * SkyDistance());
    Vec3Of<F> normal = LoadSurface<F>(surfaces, first).geometric_normal;
    if (follows_triangles) {
      const U triangles = LoadPixels<F>(visibility, &VisibilityBlock::primitive, first);
      ForEachDistinct(instance, hit, [&](uint32_t number, MaskOf<F> lanes) AFAR_INLINE_LAMBDA {
        if (scene.instances[number].Has(Instance::kMoving)) {
          MoveBack(number, triangles, lanes, point, normal);
        }
      });
    }

    const Vec3Of<F> seen = last_camera.Project(point);
    const Vec2Of<U> pixel = grid.Pixel<F>(first);
    const MaskOf<F> stays = MaskOf<F>(is_in_place) || (MaskOf<F>(camera.orthographic) && !hit);
    const F x = Select(stays, ToFloat(pixel.x), seen.x + last_jitter.x) - ToFloat(grid.left);
    const F y = Select(stays, ToFloat(pixel.y), seen.y + last_jitter.y) - ToFloat(grid.top);
    const MaskOf<F> on_screen = seen.z > 0.0f && x >= -0.5f && y >= -0.5f &&
                                x <= ToFloat(grid.width) - 0.5f && y <= ToFloat(grid.height) - 0.5f;

    // A point's distance from the tangent plane holds at any slope, where a difference of depths
    // would not.
    const F tolerance = last_camera.PixelWidthAt(seen.z) * tolerance_pixels + seen.z * 1e-5f;
    const CameraRay<F> corner =
        last_camera.RayAt(Floor(x) + ToFloat(grid.left), Floor(y) + ToFloat(grid.top));
    const F at_start = Dot(corner.origin - point, normal);
    const F per_depth = Dot(corner.direction, normal);
    const F per_column = Dot(Splat<F>(last_camera.step_right), normal);
    const F per_row = Dot(Splat<F>(last_camera.step_down), normal);
    U items[4];
    Reprojection::ItemsAround(grid, x, y, items);
    const auto flag = [&](uint32_t tap, F aside) AFAR_INLINE_LAMBDA {
      const auto read = [&](auto field) AFAR_INLINE_LAMBDA {
        return is_in_place ? LoadPixels<F>(last_visibility, field, first)
                           : GatherPixels(last_visibility, field, items[tap]);
      };
      const F there = read(&VisibilityBlock::depth);
      const F off = at_start + per_depth * there + (camera.orthographic ? aside : aside * there);
      MaskOf<F> same = there > 0.0f && Abs(off) <= tolerance;
      if (follows_triangles) same = same && instance == read(&VisibilityBlock::instance);
      return Select((hit && same) || (!hit && !(there > 0.0f)), U(1U << tap), U(0U));
    };
    U flags = flag(0, 0.0f) | MotionBlock::kOnScreen;
    if (!is_in_place) {
      flags = flags | flag(1, per_column) | flag(2, per_row) | flag(3, per_column + per_row);
    }
    StorePixels(Select(on_screen, x, F(0.0f)), motion, &MotionBlock::x, first);
    StorePixels(Select(on_screen, y, F(0.0f)), motion, &MotionBlock::y, first);
    StorePixels(Select(on_screen, flags, U(0U)), motion, &MotionBlock::flags, first);
  }

 private:
  // So far out, a point's place does not suffer from the rounding of the eye's. In metres.
  AFAR_HD float SkyDistance() const { return 1 + 4 * MaxComponent(Abs(last_camera.eye)); }

  // Takes points of an instance's triangles to where they were in the last pose.
  template <class F>
  AFAR_HD void MoveBack(uint32_t number, UintOf<F> triangles, MaskOf<F> lanes, Vec3Of<F>& point,
                        Vec3Of<F>& normal) const {
    Instance before = last_scene.instances[number];
    before.mesh = scene.instances[number].mesh;  // This frame's level of detail.
    const Corners<F> now = FetchCorners<F>(scene, scene.instances[number], triangles, lanes);
    const Corners<F> then = FetchCorners<F>(last_scene, before, triangles, lanes);
    const Vec3Of<F> side1 = now.position[1] - now.position[0];
    const Vec3Of<F> side2 = now.position[2] - now.position[0];
    const Vec3Of<F> across = Cross(side1, side2);
    const Vec3Of<F> offset = point - now.position[0];
    const Vec2Of<F> weights =
        Vec2Of<F>{Dot(Cross(offset, side2), across), Dot(Cross(side1, offset), across)} *
        (1.0f / Dot(across, across));
    point =
        Select(lanes, Blend(then.position[0], then.position[1], then.position[2], weights), point);
    const Vec3Of<F> last_across =
        Cross(then.position[1] - then.position[0], then.position[2] - then.position[0]);
    normal = Select(lanes, Normalize(last_across), normal);
  }
};

}  // namespace afar
