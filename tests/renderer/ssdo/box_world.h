#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/rendering.h"

// Scenes of matte boxes, and rays through them in double precision that share no code with the
// renderer.

namespace afar {

struct MatteBox {
  Vec3 min;
  Vec3 max;
  Vec3 color = {1, 1, 1};
};

struct BoxHit {
  Vec3d point;
  Vec3d normal;
  size_t box;
};

using SkyFunction = std::function<Vec3(const Vec3&)>;

inline Vec3 WhiteSky(const Vec3& /*direction*/) { return {1, 1, 1}; }

// A slab whose top is at y = 0.
MatteBox GroundBox(float half_side, const Vec3& color = {1, 1, 1});

SceneSource SourceOf(const std::vector<MatteBox>& boxes);

// Lit by this sky alone. `recipe` is more of its recipe.
TestScene SceneUnder(const SkyFunction& sky, SceneSource source, const std::string& recipe = "");

std::optional<BoxHit> CastAtBoxes(const std::vector<MatteBox>& boxes, const Vec3d& origin,
                                  const Vec3d& direction, double length = 1e30);

// Whether a ray of this length leaves the point unhindered.
bool IsOpenTowards(const std::vector<MatteBox>& boxes, const BoxHit& from, const Vec3d& direction,
                   double length = 1e30);

// The radiance of a white matte surface there, by 1,024 rays of this length.
Vec3 SkyLightAt(const std::vector<MatteBox>& boxes, const BoxHit& at, const SkyFunction& sky,
                double length);

// View options that switch the method on, with these of its settings, such as "steps=1 fade=0".
std::string SsdoWith(const std::string& settings = "");

// A converged picture, sampled at its pixels' centres.
struct BoxPicture {
  BoxPicture(const TestScene& scene, const std::string& options);

  // Calls `visit` with the light and the surface of each pixel that sees a box.
  void ForEachPixel(const std::vector<MatteBox>& boxes,
                    const std::function<void(const Vec3&, const BoxHit&)>& visit) const;

  // Of the pixels that see a point in `region`, of which there must be some.
  Vec3 MeanIn(const std::vector<MatteBox>& boxes, const Box& region) const;

  LinearImage image;
  Camera camera;
};

bool IsIn(const Box& region, const Vec3d& point);

// The root of the mean squared difference, over the mean of `truth`.
double RelativeError(const LinearImage& image, const LinearImage& truth);

}  // namespace afar
