#include "tests/renderer/hard_shadows/shadow_probe.h"

#include <absl/strings/str_format.h>

#include "renderer/pipeline/scene_parts.h"
#include "renderer/trace/ray_scene.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr int kVisibleSteps = 30;

}  // namespace

ShadowProbe::ShadowProbe(std::shared_ptr<const Scene> scene, std::string options)
    : scene_(std::move(scene)), options_(std::move(options)), renderer_(scene_) {}

void ShadowProbe::Draw(const std::string& options, uint32_t frames) {
  Must(renderer_.SetView(ViewOf(
      absl::StrCat("set=refine.samples=1000 set=ssdo.enabled=false ", options_, " ", options))));
  for (uint32_t i = 0; i < frames; ++i) Must(renderer_.RenderFrame());
}

std::vector<ShadowProbe::Pixel> ShadowProbe::Pixels() const {
  const PixelGrid& grid = frame().grid;
  const auto visibility = Must(frame().buffers.Download(kVisibility));
  const auto surfaces = Must(frame().buffers.Download(kSurface));
  const auto sun = Must(frame().buffers.Download(kSunVisibility));
  std::vector<Pixel> pixels;
  for (uint32_t y = 0; y < grid.height; ++y) {
    for (uint32_t x = 0; x < grid.width; ++x) {
      const uint32_t item = grid.Item(x, y);
      const float depth = LoadPixels<float>(visibility.data(), &VisibilityBlock::depth, item);
      pixels.push_back({frame().camera.RayAt<float>(grid, item).At(depth),
                        UnpackDirection(LoadPixels<float>(surfaces.data(),
                                                          &SurfaceBlock::geometric_normal, item)),
                        depth, LoadValue<float>(sun.data(), item)});
    }
  }
  return pixels;
}

std::vector<float> ShadowProbe::Lit() const {
  std::vector<float> lit;
  for (const Pixel& pixel : Pixels()) lit.push_back(pixel.lit);
  return lit;
}

std::vector<float> ShadowProbe::Traced() const {
  const RayScene& rays = *Must(scene_->parts().Rays());
  const Vec3& to_sun = frame().daylight.sun_direction;
  std::vector<float> lit;
  for (const Pixel& pixel : Pixels()) {
    const Vec3 start = pixel.position + pixel.normal * (2e-5f * pixel.depth);
    const bool is_lit = pixel.depth > 0 && Dot(pixel.normal, to_sun) > 0 &&
                        !rays.Occluded({start, to_sun}, {.skip_glass = true});
    lit.push_back(is_lit ? 1.0f : 0.0f);
  }
  return lit;
}

Rgba8Image ShadowProbe::Display() { return Must(renderer_.ReadDisplay()); }

double WrongShare(const Rgba8Image& a, const Rgba8Image& b) {
  double wrong = 0;
  for (size_t i = 0; i < a.pixels.size(); ++i) {
    const Vec3 difference = Abs(UnpackRgb8(a.pixels[i]) - UnpackRgb8(b.pixels.at(i)));
    wrong += MaxComponent(difference) * 255 > kVisibleSteps + 0.5f ? 1 : 0;
  }
  return wrong / static_cast<double>(a.pixels.size());
}

double WrongShare(const std::vector<float>& a, const std::vector<float>& b) {
  double wrong = 0;
  for (size_t i = 0; i < a.size(); ++i) wrong += Abs(a[i] - b.at(i)) * 255 > kVisibleSteps ? 1 : 0;
  return wrong / static_cast<double>(a.size());
}

std::vector<double> MeasureConvergence(ShadowProbe& probe, const Vec3& eye, const Vec3& target,
                                       uint32_t turn_frames, uint32_t frames,
                                       uint32_t converged_frames) {
  for (uint32_t left = turn_frames; left > 0; --left) {
    const Transform turn = Transform::Rotation({0, 1, 0}, Radians(0.5f * ToFloat(left)));
    probe.Draw(CameraOptions(eye, eye + turn.Direction(target - eye)));
  }
  const std::string at_rest = CameraOptions(eye, target);
  std::vector<Rgba8Image> pictures;
  for (uint32_t frame = 0; frame <= frames; ++frame) {
    probe.Draw(at_rest);
    pictures.push_back(probe.Display());
  }
  probe.Draw(at_rest, converged_frames - frames);
  const Rgba8Image converged = probe.Display();
  std::vector<double> shares;
  shares.reserve(pictures.size());
  for (const Rgba8Image& picture : pictures) shares.push_back(WrongShare(picture, converged));
  return shares;
}

std::string CameraOptions(const Vec3& eye, const Vec3& target) {
  return absl::StrFormat("eye=%f,%f,%f target=%f,%f,%f", eye.x, eye.y, eye.z, target.x, target.y,
                         target.z);
}

}  // namespace afar
