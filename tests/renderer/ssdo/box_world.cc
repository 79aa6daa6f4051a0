#include "tests/renderer/ssdo/box_world.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_split.h>

#include <cmath>

#include "renderer/image/encode.h"
#include "tests/support/status_matchers.h"

namespace afar {

MatteBox GroundBox(float half_side, const Vec3& color) {
  return {{-half_side, -0.5f, -half_side}, {half_side, 0, half_side}, color};
}

SceneSource SourceOf(const std::vector<MatteBox>& boxes) {
  SceneSource source;
  for (const MatteBox& box : boxes) AddObject(source, Cuboid(box.min, box.max), Matte(box.color));
  return source;
}

TestScene SceneUnder(const SkyFunction& sky, SceneSource source, const std::string& recipe) {
  constexpr uint32_t kHeight = 32;
  LinearImage panorama = {2 * kHeight, kHeight, 3};
  for (uint32_t row = 0; row < kHeight; ++row) {
    for (uint32_t column = 0; column < 2 * kHeight; ++column) {
      const float polar = kPi * (ToFloat(row) + 0.5f) / kHeight;
      const float angle = kPi * ((ToFloat(column) + 0.5f) / kHeight - 1);
      const Vec3 light = sky(
          {std::sin(polar) * std::cos(angle), std::cos(polar), std::sin(polar) * std::sin(angle)});
      panorama.values.insert(panorama.values.end(), {light.x, light.y, light.z});
    }
  }
  const TemporaryFolder folder;
  const std::string file = folder.Write("sky.exr", Must(EncodeExr(panorama)));
  return TestScene(std::move(source),
                   absl::StrCat("environment { extract_sun: false file: '", file, "' } ", recipe));
}

std::optional<BoxHit> CastAtBoxes(const std::vector<MatteBox>& boxes, const Vec3d& origin,
                                  const Vec3d& direction, double length) {
  std::optional<BoxHit> hit;
  for (size_t i = 0; i < boxes.size(); ++i) {
    double enter = 0;
    double leave = length;
    Vec3d normal = {};
    for (int axis = 0; axis < 3; ++axis) {
      const double low = (boxes[i].min[axis] - origin[axis]) / direction[axis];
      const double high = (boxes[i].max[axis] - origin[axis]) / direction[axis];
      if (std::min(low, high) > enter) {
        enter = std::min(low, high);
        normal = {};
        normal[axis] = low < high ? -1 : 1;
      }
      leave = std::min(leave, std::max(low, high));
    }
    if (enter >= leave) continue;
    length = enter;
    hit = {origin + direction * enter, normal, i};
  }
  return hit;
}

bool IsOpenTowards(const std::vector<MatteBox>& boxes, const BoxHit& from, const Vec3d& direction,
                   double length) {
  return !CastAtBoxes(boxes, from.point + from.normal * 1e-7, direction, length).has_value();
}

Vec3 SkyLightAt(const std::vector<MatteBox>& boxes, const BoxHit& at, const SkyFunction& sky,
                double length) {
  constexpr int kRays = 1024;
  const Vec3d& n = at.normal;
  Vec3d sum = {};
  for (int i = 0; i < kRays; ++i) {
    const double sine = std::sqrt((i + 0.5) / kRays);
    const double angle = i * 2.399963229728653;
    const Vec3d direction = Vec3d{n.y, n.z, n.x} * (sine * std::cos(angle)) +
                            Vec3d{n.z, n.x, n.y} * (sine * std::sin(angle)) +
                            n * std::sqrt(1 - sine * sine);
    if (IsOpenTowards(boxes, at, direction, length)) sum += ToDouble(sky(ToSingle(direction)));
  }
  return ToSingle(sum / double{kRays});
}

std::string SsdoWith(const std::string& settings) {
  std::string options = " set=ssdo.enabled=true ";
  for (const absl::string_view setting : absl::StrSplit(settings, ' ', absl::SkipEmpty())) {
    absl::StrAppend(&options, "set=ssdo.", setting, " ");
  }
  return options;
}

BoxPicture::BoxPicture(const TestScene& scene, const std::string& options) {
  Renderer renderer(scene.scene());
  Must(renderer.SetView(ViewOf(options + " set=refine.anti_aliasing=false")));
  while (!renderer.converged()) Must(renderer.RenderFrame());
  image = Must(renderer.ReadLinear());
  camera = renderer.last_frame()->camera;
}

void BoxPicture::ForEachPixel(const std::vector<MatteBox>& boxes,
                              const std::function<void(const Vec3&, const BoxHit&)>& visit) const {
  for (uint32_t y = 0; y < image.height; ++y) {
    for (uint32_t x = 0; x < image.width; ++x) {
      const CameraRay<float> ray = camera.RayAt(ToFloat(x), ToFloat(y));
      const auto hit = CastAtBoxes(boxes, ToDouble(ray.origin), ToDouble(ray.direction));
      if (hit) visit(ColorAt(image, x, y), *hit);
    }
  }
}

Vec3 BoxPicture::MeanIn(const std::vector<MatteBox>& boxes, const Box& region) const {
  Vec3d sum = {};
  double count = 0;
  ForEachPixel(boxes, [&](const Vec3& light, const BoxHit& hit) {
    if (!IsIn(region, hit.point)) return;
    sum += ToDouble(light);
    ++count;
  });
  EXPECT_GT(count, 0);
  return ToSingle(sum / count);
}

bool IsIn(const Box& region, const Vec3d& point) {
  const Vec3 at = ToSingle(point);
  return MinComponent(Min(at - region.min, region.max - at)) > -1e-4f;
}

double RelativeError(const LinearImage& image, const LinearImage& truth) {
  double squares = 0;
  double sum = 0;
  for (size_t i = 0; i < truth.values.size(); ++i) {
    squares += Square(double{image.values.at(i)} - truth.values[i]);
    sum += truth.values[i];
  }
  return std::sqrt(squares * static_cast<double>(truth.values.size())) / sum;
}

}  // namespace afar
