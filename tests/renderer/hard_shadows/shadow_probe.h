#pragma once

#include <string>
#include <vector>

#include "renderer/pipeline/renderer.h"

namespace afar {

// One viewer of a scene, whose frames' shadows are read pixel by pixel. A failure throws.
class ShadowProbe {
 public:
  struct Pixel {
    Vec3 position;
    Vec3 normal;
    float depth;  // 0 for the sky.
    float lit;
  };

  // `options` are as for ViewOf(), and hold for all its views.
  ShadowProbe(std::shared_ptr<const Scene> scene, std::string options);

  // Frames of the view with these further options. The same options go on refining.
  void Draw(const std::string& options, uint32_t frames = 1);

  const Frame& frame() const { return *renderer_.last_frame(); }
  Rgba8Image Display();

  // Of the last frame, row by row. A glass layer would overwrite what these read.
  std::vector<Pixel> Pixels() const;
  std::vector<float> Lit() const;
  // By a ray from each pixel's point, in the scene's stored pose.
  std::vector<float> Traced() const;

 private:
  const std::shared_ptr<const Scene> scene_;
  const std::string options_;
  Renderer renderer_;
};

// The share of pixels that differ by more than 30 of 255 steps, in any channel.
double WrongShare(const Rgba8Image& a, const Rgba8Image& b);
double WrongShare(const std::vector<float>& a, const std::vector<float>& b);

// The share of wrong pixels in the picture at rest, against the same viewer's after
// `converged_frames`: in the first frame, and in each of `frames` more. With `turn_frames`, the
// camera first turns to its target, by half a degree a frame.
std::vector<double> MeasureConvergence(ShadowProbe& probe, const Vec3& eye, const Vec3& target,
                                       uint32_t turn_frames, uint32_t frames,
                                       uint32_t converged_frames);

// As ViewOf() takes them.
std::string CameraOptions(const Vec3& eye, const Vec3& target);

}  // namespace afar
