#include "tests/support/rendering.h"

#include <absl/strings/str_split.h>
#include <google/protobuf/text_format.h>

#include <stdexcept>

#include "common/view_options.h"
#include "renderer/compile/compile.h"
#include "renderer/device/cpu_device.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

void Converge(Renderer& renderer, const std::string& options) {
  Must(renderer.SetView(ViewOf(options)));
  while (!renderer.converged()) Must(renderer.RenderFrame());
}

}  // namespace

v1::View ViewOf(const std::string& options) {
  v1::View view;
  for (const absl::string_view option : absl::StrSplit(options, ' ', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(option, absl::MaxSplits('=', 1));
    Must(ApplyViewOption(parts.first, parts.second, view));
  }
  return view;
}

v1::Recipe RecipeOf(const std::string& text) {
  v1::Recipe recipe;
  if (!google::protobuf::TextFormat::ParseFromString(text, &recipe)) {
    throw std::runtime_error("bad recipe: " + text);
  }
  if (!recipe.has_shadow()) recipe.mutable_shadow()->set_resolution(512);
  // Closed forms assume an open sky.
  v1::SsdoSettings& ssdo = *recipe.mutable_default_view()->mutable_settings()->mutable_ssdo();
  if (!ssdo.has_enabled()) ssdo.set_enabled(false);
  return recipe;
}

TestScene::TestScene(SceneSource source, const std::string& recipe) {
  Progress silent;
  Must(Compile(std::move(source), "test scene", RecipeOf(recipe), pack_path(), silent));
  MoveTo(MakeCpuDevice());
}

void TestScene::MoveTo(std::unique_ptr<Device> device) {
  auto backend = std::make_shared<Backend>();
  backend->device = std::move(device);
  scene_ = Scene::Open(pack_path(), "scene", backend).value();
}

LinearImage TestScene::Linear(const std::string& options) const {
  Renderer renderer(scene_);
  Converge(renderer, options);
  return renderer.ReadLinear().value();
}

Rgba8Image TestScene::Display(const std::string& options) const {
  Renderer renderer(scene_);
  Converge(renderer, options);
  return renderer.ReadDisplay().value();
}

Vec3 TestScene::MeanColor(const std::string& options) const {
  const LinearImage image = Linear(options);
  Vec3d sum = {};
  for (uint32_t y = 0; y < image.height; ++y) {
    for (uint32_t x = 0; x < image.width; ++x) sum += ToDouble(ColorAt(image, x, y));
  }
  return ToSingle(sum / (1.0 * image.width * image.height));
}

float ValueAt(const LinearImage& image, uint32_t x, uint32_t y, uint32_t channel) {
  return image.values.at((size_t{y} * image.width + x) * image.channels + channel);
}

Vec3 ColorAt(const LinearImage& image, uint32_t x, uint32_t y) {
  return {ValueAt(image, x, y, 0), ValueAt(image, x, y, 1), ValueAt(image, x, y, 2)};
}

}  // namespace afar
