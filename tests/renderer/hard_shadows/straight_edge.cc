#include "tests/renderer/hard_shadows/straight_edge.h"

#include <absl/strings/str_format.h>

#include <array>
#include <cmath>

#include "renderer/hard_shadows/hard_shadow_pass.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// The error is integrated this far each way from the edge.
constexpr double kBandTexels = 1.5;
constexpr size_t kBins = 60;

}  // namespace

TestScene StraightEdge::Build() const {
  SceneSource scene;
  AddObject(scene, Quad((along + dark_side) * -20, along * 40, dark_side * 40));
  const Vec3 corner = to_sun * kCasterMetres - along * 20;
  if (is_cut_out) {
    Material material = {.flags = Material::kAlphaMask};
    material.base_color_texture.texture = 0;
    scene.textures.push_back({.image = {1, 2, {0x00ffffff, 0xffffffff}}, .mip_mapped = false});
    AddObject(scene, Quad(corner - dark_side * 8, along * 40, dark_side * 16), material);
  } else {
    AddObject(scene, Quad(corner, along * 40, dark_side * 8));
  }
  if (mover != Mover::kNone) {
    scene.nodes.emplace_back();
    scene.instances[mover == Mover::kCaster ? 1 : 0].node = 0;
    const Vec3 end = dark_side * 10;
    scene.animations.push_back(
        {"slide", {{.node = 0, .times = {0, 10}, .values = {0, 0, 0, end.x, end.y, end.z}}}});
  }
  return TestScene(std::move(scene),
                   absl::StrFormat("sun { direction { x: %.9f y: %.9f z: %.9f } } "
                                   "shadow { resolution: 16 }",
                                   to_sun.x, to_sun.y, to_sun.z));
}

StraightEdge::Error StraightEdge::Measure(const ShadowProbe& probe, float caster_shift) const {
  // The map only serves as a ruler. It is the finest of all frames', as it is not turned.
  LightMap ruler;
  const LightMapView map = Must(ruler.Draw(probe.frame(), HardShadowMapSpec(probe.frame(), 0)));
  const Vec3d sun = ToDouble(probe.frame().daylight.sun_direction);
  const Vec3d on_edge = ToDouble(to_sun * kCasterMetres + dark_side * caster_shift);
  Vec3d into_dark = Cross(ToDouble(along), sun);
  if (Dot(into_dark, ToDouble(dark_side)) < 0) into_dark = -into_dark;
  const Vec3 start = map.Project(ToSingle(on_edge));
  const Vec3 way = map.Project(ToSingle(on_edge) + along * 0.25f) - start;
  const Vec3 across = Normalize(Vec3{way.y, -way.x, 0});

  Error error = {};
  std::array<Vec2Of<double>, kBins> bins = {};  // By distance: the sum of errors, and the pixels.
  double band_pixels = 0;
  const Camera& seen_from = probe.frame().camera;
  for (const ShadowProbe::Pixel& pixel : probe.Pixels()) {
    if (pixel.depth <= 0) continue;
    const double truth = Dot(ToDouble(pixel.position) - on_edge, into_dark) > 0 ? 0 : 1;
    const double wrong = std::abs(pixel.lit - truth);
    const double texels = Abs(Dot(map.Project(pixel.position) - start, across));
    if (wrong * 255 > 30) error.reach = std::max(error.reach, texels);
    if (texels >= kBandTexels) continue;
    Vec2Of<double>& bin = bins.at(static_cast<size_t>(texels / kBandTexels * kBins));
    bin = bin + Vec2Of<double>{wrong, 1};
    const float pixel_metres = seen_from.PixelWidthAt(pixel.depth);
    const CameraRay<float> ray = {pixel.position, {}};
    error.texel_pixels +=
        map.ReceiverAt(seen_from, ray, 0.0f, pixel.normal).TexelMetres() / pixel_metres;
    ++band_pixels;
  }
  for (const auto& [sum, pixels] : bins) {
    if (pixels > 0) error.integral += sum / pixels * 2 * kBandTexels / kBins;
  }
  error.texel_pixels /= band_pixels;
  return error;
}

}  // namespace afar
