#include "renderer/surface/plain_material.h"

#include <gtest/gtest.h>

#include <random>

#include "tests/support/scenes.h"
#include "tests/support/vector_matchers.h"

namespace afar {
namespace {

SourceTexture Noise(std::mt19937& random, uint32_t width) {
  SourceTexture texture = {.image = {width, 12}, .wrap_v = Wrap::kMirror};
  for (uint32_t i = 0; i < width * 12; ++i) texture.image.pixels.push_back(random());
  return texture;
}

// The last of its textures has another size.
BuiltMesh SceneWith(const Material& material) {
  std::mt19937 random(1);
  SceneSource source;
  source.textures = {Noise(random, 20), Noise(random, 20), Noise(random, 20), Noise(random, 16)};
  AddObject(source, Quad({0, 0, 0}, {1, 0, 0}, {0, 1, 0}), material);
  return MustBuild(std::move(source));
}

Material Textured() {
  const auto use = [](uint32_t texture) {
    return TextureUse{.texture = texture, .u_axis = {2, 0.5f}, .offset = {0.3f, 0.1f}};
  };
  return {.emission = {0.1f, 0, 0},
          .metallic = 0.8f,
          .normal_scale = 0.7f,
          .base_color_texture = use(0),
          .metallic_roughness_texture = use(1),
          .normal_texture = use(2)};
}

TEST(PlainMaterial, GivesWhatTheGeneralEvaluationGives) {
  const BuiltMesh built = SceneWith(Textured());
  const MeshView scene = built.View();
  const Material& material = scene.materials[0];
  const PlainTextures plain = PlainTextures::Of(scene, material);
  ASSERT_TRUE(plain.IsPlain());
  std::mt19937 random(2);
  std::uniform_real_distribution<float> any(-2, 2);
  for (int i = 0; i < 500; ++i) {
    const SurfacePoint<float> point = {.normal = {0, 0, 1},
                                       .tangent = {1, 0, 0},
                                       .bitangent_sign = 1,
                                       .uv = {any(random), any(random)},
                                       .color = {1, 0.5f, 1}};
    const float footprint = any(random) * 2 - 3;
    PlainReading<float> reading = {};
    reading.Locate(scene, material, plain, point.uv, footprint);
    reading.Fetch(plain);
    const Surface<float> quick = reading.Evaluate(scene, material, plain, point);
    const Surface<float> general = EvaluateMaterial(scene, material, point, {footprint, footprint});
    ASSERT_TRUE(IsNear(quick.base_color, general.base_color, 1e-5f));
    ASSERT_TRUE(IsNear(quick.normal, general.normal, 1e-4f));
    ASSERT_TRUE(IsNear(quick.emission, general.emission, 0));
    ASSERT_NEAR(quick.roughness, general.roughness, 1e-5f);
    ASSERT_NEAR(quick.metallic, general.metallic, 1e-5f);
  }
}

TEST(PlainMaterial, IsNoneThatHasMoreOrWhoseTexturesLieDifferently) {
  std::vector<Material> others(7, Textured());
  others[0].normal_texture.texture = 3;
  others[1].normal_texture.offset = {0, 0};
  others[2].metallic_roughness_texture.uv_set = 1;
  others[3].occlusion_texture = {1};
  others[4].emission_texture = {1};
  others[5].clearcoat = 1;
  others[6].flags |= Material::kUnlit;
  for (size_t i = 0; i < others.size(); ++i) {
    const BuiltMesh built = SceneWith(others[i]);
    EXPECT_FALSE(PlainTextures::Of(built.View(), built.View().materials[0]).IsPlain()) << i;
  }
}

}  // namespace
}  // namespace afar
