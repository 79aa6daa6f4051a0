#pragma once

#include <string>
#include <vector>

#include "tests/support/rendering.h"

namespace afar {

inline constexpr Vec3 kRed = {1, 0, 0};
inline constexpr Vec3 kGreen = {0, 1, 0};
inline constexpr Vec3 kBlue = {0, 0, 1};

// What finds the triangles.
enum class Drawer { kRaster, kRays, kEgl };
std::string DrawerName(Drawer drawer);

// Objects called "thing", which shine red, and one called "stand-in", which shines blue.
SceneSource ThingsWithStandIn(const SourceMesh& fine, const SourceMesh& coarse,
                              const std::vector<Transform>& places = {{}});

// The recipe that makes the second a level of the first. `more` joins the entry.
std::string StandInRecipe(const std::string& more = "");

std::string FixedLevel(double level);

using Colors = std::vector<Vec3>;  // Row by row.
Vec3 Mean(const Colors& colors);
// The mean over pixels and channels.
double MeanChange(const Colors& a, const Colors& b);

// Draws single frames at levels of detail, through pixel centres and with no other history.
class LodViewer {
 public:
  LodViewer(const TestScene& scene, Drawer drawer, const std::string& options);

  // `options` join the viewer's own.
  Colors Draw(const std::string& options);

  // Draws frames until the view has no transition left, and returns them.
  std::vector<Colors> Settle(const std::string& options);

  const Frame& frame() const { return *renderer_.last_frame(); }
  Renderer& renderer() { return renderer_; }

  // What each pixel showed before any merging: the instance, or -1.
  std::vector<int> Instances() const;
  uint32_t TrianglesOf(size_t instance) const;
  uint64_t DrawnTriangles() const;

 private:
  Renderer renderer_;
  std::string options_;
};

}  // namespace afar
