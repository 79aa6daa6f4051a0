#include "tests/server/support/patches.h"

#include <cmath>

#include "common/view_options.h"
#include "renderer/compile/compile.h"
#include "tests/support/scenes.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// Saturated colours show a wrong matrix, and the dark and the bright a wrong range.
constexpr Rgb kPatches[] = {{220, 30, 40}, {20, 200, 60}, {12, 14, 90}, {245, 240, 235}};

float Linear(uint8_t code) {
  const float x = static_cast<float>(code) / 255;
  return x <= 0.04045f ? x / 12.92f : std::pow((x + 0.055f) / 1.055f, 2.4f);
}

}  // namespace

void WritePatchPack(const std::filesystem::path& pack, int shift) {
  SceneSource scene;
  for (int i = 0; i < 4; ++i) {
    const Rgb& color = kPatches[(i + shift) % 4];
    const Vec3 corner = {i % 2 == 0 ? -100.0f : 0, i < 2 ? 0 : -100.0f, 0};
    AddObject(scene, Quad(corner, {100, 0, 0}, {0, 100, 0}),
              {.base_color = {Linear(color[0]), Linear(color[1]), Linear(color[2])},
               .flags = Material::kUnlit});
  }
  scene.object_names = {"red", "green", "blue", "white"};
  v1::Recipe recipe;
  recipe.mutable_shadow()->set_resolution(16);
  Progress silent;
  Must(Compile(std::move(scene), "patches", recipe, pack, silent));
}

v1::View ViewWith(std::initializer_list<std::pair<const char*, std::string>> options) {
  v1::View view;
  const std::initializer_list<std::pair<const char*, std::string>> defaults = {
      {"eye", "0,0,5"},
      {"target", "0,0,0"},
      {"size", "64x48"},
      {"set", "tone.curve=linear"},
      {"set", "tone.auto_exposure=false"}};
  for (const auto& list : {defaults, options}) {
    for (const auto& [name, value] : list) EXPECT_OK(ApplyViewOption(name, value, view));
  }
  return view;
}

v1::View ViewOfPatch(int patch) {
  const std::string center = absl::StrCat(patch % 2 == 0 ? -50 : 50, ",", patch < 2 ? 50 : -50);
  return ViewWith({{"eye", center + ",5"}, {"target", center + ",0"}});
}

void ExpectColor(const Rgb& seen, int patch, int tolerance) {
  for (int c = 0; c < 3; ++c) EXPECT_NEAR(seen[c], kPatches[patch][c], tolerance) << patch;
}

}  // namespace afar
