#pragma once

#include "renderer/frame/blocks.h"
#include "renderer/frame/camera.h"
#include "renderer/surface/plain_material.h"

namespace afar {

// Evaluates the material that each pixel sees, from the ids alone. It meets the pixel's ray with
// the triangle again, so the result is the same whichever source found the triangle.
struct SurfaceKernel {
  static constexpr uint32_t kGrain = 2048;

  MeshView scene;
  Camera camera;
  PixelGrid grid;
  float level_offset;  // Added to every mip level before it is rounded down.
  const VisibilityBlock* visibility;
  SurfaceBlock* surfaces;
  SurfaceExtrasBlock* extras;  // Null for a scene with none.

  // One item's work is a long chain of waits for roots, divisions and texels. So on a processor the
  // first item of each strip takes all its items through one step after another.
  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    constexpr uint32_t kStrip = kLaneCount<F> == 1 ? 1 : kStripPixels;
    if (first % kStrip != 0) return;
    constexpr uint32_t kRoom = kLaneCount<F> == 1 ? 1 : kJobs;
    Job<F> jobs[kRoom];
    uint32_t count = 0;
    uint32_t known = ~0U;  // The instance that `plain` is of.
    PlainTextures plain;
    const uint32_t end = Min(first + kStrip, grid.ItemCount());
    for (; first < end; first += kLaneCount<F>) {
      const MaskOf<F> hit = LoadPixels<F>(visibility, &VisibilityBlock::depth, first) > 0.0f;
      MaskOf<F> done = false;
      const auto add = [&](uint32_t number, MaskOf<F> lanes) AFAR_INLINE_LAMBDA {
        if (number != known)
          plain = PlainTextures::Of(scene, scene.MaterialOf(scene.instances[number]));
        known = number;
        Job<F>& job = jobs[count++];
        job.first = first;
        job.instance = &scene.instances[number];
        job.material = &scene.MaterialOf(*job.instance);
        job.plain = plain;
        job.lanes = lanes;
        job.keep = done;
        done = done || lanes;
        if (count == kRoom) {
          Do(jobs, count);
          count = 0;
        }
      };
      ForEachDistinct(LoadPixels<F>(visibility, &VisibilityBlock::instance, first), hit, add);
    }
    Do(jobs, count);
  }

 private:
  static constexpr uint32_t kStripPixels = 512;
  static_assert(kGrain % kStripPixels == 0);
  static constexpr uint32_t kJobs = 16;

  // The lanes that show one instance.
  template <class F>
  struct Job {
    uint32_t first;
    const Instance* instance;
    const Material* material;
    PlainTextures plain;
    MaskOf<F> lanes;
    MaskOf<F> keep;  // Those that earlier jobs fill.
    Vec3Of<F> to_viewer;
    SurfacePoint<F> point;
    Vec2Of<F> footprints;
    PlainReading<F> reading;
  };

  template <class F>
  AFAR_HD void Do(Job<F>* jobs, uint32_t count) const {
    const Span<Job<F>> all = {jobs, count};
    for (Job<F>& job : all) FindPoint(job);
    for (Job<F>& job : all) {
      if (!job.plain.IsPlain()) continue;
      job.reading.Locate(scene, *job.material, job.plain, job.point.uv, job.footprints.x);
      job.reading.Prefetch(job.plain);
    }
    for (Job<F>& job : all) job.reading.Fetch(job.plain);
    for (Job<F>& job : all) {
      if (job.plain.IsPlain()) {
        Write(job, job.reading.Evaluate(scene, *job.material, job.plain, job.point));
      } else {
        Write(job, EvaluateMaterial(scene, *job.material, job.point, job.footprints));
      }
    }
  }

  template <class F>
  AFAR_HD void FindPoint(Job<F>& job) const {
    const F depth = LoadPixels<F>(visibility, &VisibilityBlock::depth, job.first);
    const UintOf<F> triangles = LoadPixels<F>(visibility, &VisibilityBlock::primitive, job.first);
    const CameraRay<F> ray = camera.RayAt<F>(grid, job.first);
    const Corners<F> corners = FetchCorners<F>(scene, *job.instance, triangles, job.lanes);
    const Crossing<F> crossing = MeetRay(corners, ray, depth);
    job.footprints.x = job.footprints.y = crossing.Log2Footprint(corners.uv) + level_offset;
    if (scene.MeshOf(*job.instance).Has(Mesh::kHasSecondUvs)) {
      job.footprints.y = crossing.Log2Footprint(corners.second_uv) + level_offset;
    }
    job.point = Interpolate(scene, *job.instance, corners, crossing.weights);
    job.to_viewer = -ray.direction;
  }

  template <class F>
  AFAR_HD void Write(const Job<F>& job, Surface<F> surface) const {
    surface.FaceTowards(job.to_viewer);
    StoreSurface(surface, surfaces, job.first, job.keep);
    if (extras != nullptr) StoreExtras(surface, extras, job.first, job.keep);
  }

  // Where a ray meets a triangle, and how that changes from one pixel to the next.
  template <class F>
  struct Crossing {
    Vec2Of<F> weights;
    Vec2Of<F> step_right;
    Vec2Of<F> step_down;

    // Of the pixel's width in texture coordinates.
    AFAR_HD F Log2Footprint(const Vec2Of<F> (&uv)[3]) const {
      const auto squared = [&](const Vec2Of<F>& step) AFAR_INLINE_LAMBDA {
        const Vec2Of<F> moved = (uv[1] - uv[0]) * step.x + (uv[2] - uv[0]) * step.y;
        return moved.x * moved.x + moved.y * moved.y;
      };
      const F across = squared(step_right);
      const F down = squared(step_down);
      // On a slope the footprint is long and thin. Going up to twice as sharp as its length allows
      // keeps floors from blurring.
      return 0.5f * FastLog2(Max(Min(across, down), Max(across, down) * 0.25f));
    }
  };

  // Seen along the ray, the weights are linear in space (Moller and Trumbore).
  template <class F>
  AFAR_HD Crossing<F> MeetRay(const Corners<F>& corners, const CameraRay<F>& ray, F depth) const {
    const Vec3Of<F> edge1 = corners.position[1] - corners.position[0];
    const Vec3Of<F> for_second = Cross(ray.direction, corners.position[2] - corners.position[0]);
    const Vec3Of<F> for_third = Cross(edge1, ray.direction);
    const F scale = 1.0f / Dot(edge1, for_second);
    const auto weigh = [&](const Vec3Of<F>& offset) AFAR_INLINE_LAMBDA {
      return Vec2Of<F>{Dot(offset, for_second), Dot(offset, for_third)} * scale;
    };
    const Vec2Of<F> weights = weigh(ray.At(depth) - corners.position[0]);
    const F spread = camera.orthographic ? F(1.0f) : depth;
    return {{Saturate(weights.x), Saturate(weights.y)},
            weigh(Splat<F>(camera.step_right)) * spread,
            weigh(Splat<F>(camera.step_down)) * spread};
  }
};

}  // namespace afar
