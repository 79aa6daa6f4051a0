#pragma once

#include <string>
#include <vector>

#include "renderer/pipeline/renderer.h"

namespace afar {

// One number for each pixel, row by row.
using PixelValues = std::vector<float>;

// What a pixel shows. The normal is zero for the sky.
struct SeenPoint {
  Vec3 position;
  Vec3 normal;
};

// A viewer with soft shadows and no other method, whose rays keep to the pixels' centres. A failure
// throws.
class ShadowViewer {
 public:
  // `options` are as for ViewOf(), and hold for all its views.
  ShadowViewer(std::shared_ptr<const Scene> scene, const std::string& options);

  // Frames of the view with these further options.
  ShadowViewer& Draw(uint32_t frames, const std::string& options = "");

  Renderer& renderer() { return renderer_; }
  const Frame& frame() const { return *renderer_.last_frame(); }

  // Of the last frame. The first two are the visible share of the sun.
  PixelValues Stored() const;
  PixelValues Shown() const;
  PixelValues Counts() const;
  PixelValues Reads() const;
  std::vector<SeenPoint> Points() const;

 private:
  const std::string options_;
  Renderer renderer_;
};

// The visible share of the last frame's sun, by `side` squared stratified rays from each pixel.
// The viewer's scene stands as stored.
PixelValues TraceSunVisibility(const ShadowViewer& viewer, const Scene& scene, uint32_t side);

// Over the pixels where `truth` is neither lit nor dark. Throws if they are under 100.
double PenumbraRms(const PixelValues& a, const PixelValues& b, const PixelValues& truth);
inline double PenumbraRms(const PixelValues& values, const PixelValues& truth) {
  return PenumbraRms(values, truth, truth);
}

}  // namespace afar
