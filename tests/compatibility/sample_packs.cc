#include "tests/compatibility/sample_packs.h"

#include <google/protobuf/text_format.h>

#include "common/status.h"
#include "renderer/compile/compile.h"
#include "tests/support/files.h"
#include "tests/support/scenes.h"

namespace afar {
namespace {

// Textures, glass, a lamp and a camera, and all that an animation can move.
SceneSource AnimatedScene() {
  SceneSource scene;
  scene.textures.push_back({.image = {2, 2, {0xff0000ff, 0x0000ff00, 0xffff0000, 0xff808080}}});
  Material painted = {.emission = {1, 0, 0}, .clearcoat = 1, .flags = Material::kAlphaMask};
  for (const auto use : kTextureUses) (painted.*use).texture = 0;
  painted.emission_texture.uv_set = 1;
  SourceMesh wall = Quad({-2, -2, -1}, {4, 0, 0}, {0, 4, 0});
  wall.second_uvs = wall.uvs;
  wall.colors.assign(4, {{1, 0.5f, 1}, 1});
  AddObject(scene, wall, painted);
  AddObject(scene, Cuboid({0, 0, 0}, {1, 1, 1}), {.transmission = 1, .thickness = 1});
  scene.instances.back().node = 0;

  SourceMesh cloth = Quad({-2, -2, 0}, {2, 0, 0}, {0, 2, 0});
  cloth.normals.assign(4, {0, 0, 1});
  cloth.influences = {{0, 1}, {1, 1}, {1, 1}, {0, 1}};
  cloth.morph_targets.push_back({.positions = cloth.normals, .normals = cloth.normals});
  AddObject(scene, cloth);
  scene.instances.back().node = 1;
  scene.instances.back().skin = 0;

  scene.nodes = {{}, {.parent = 0, .weight_count = 1}};
  scene.morph_weights = {0.5f};
  scene.skins = {{{0}, {1}}};
  scene.lamps.push_back({{.kind = Lamp::Kind::kSpot, .position = {0, 0, 3}}, 0});
  scene.cameras.push_back({.name = "front", .world_from_camera = {.origin = {0, 0, 4}}, .node = 1});
  scene.animations.push_back(
      {"sway",
       {{0, Property::kTranslation, Interpolation::kStep, {0, 1}, {0, 0, 0, 1, 0, 0}},
        {1, Property::kRotation, Interpolation::kLinear, {0, 1}, {0, 0, 0, 1, 0, 0.6f, 0, 0.8f}},
        {1, Property::kWeights, Interpolation::kCubicSpline, {0, 1}, {0, 0, 1, 1, 1, 0}}}});
  return scene;
}

SceneSource StillScene() {
  SceneSource scene;
  AddObject(scene, Quad({-2, 0, -2}, {0, 0, 4}, {4, 0, 0}));
  AddObject(scene, Sphere({0, 1, 0}, 1, 3), Glowing({1, 2, 3}));
  return scene;
}

SceneSource CellScene() {
  SceneSource scene = StillScene();
  scene.voxels.corner = {-2, 0, -2};
  for (uint16_t i = 0; i < 70; ++i) {
    scene.voxels.cells.push_back({i, static_cast<uint16_t>(i % 3), static_cast<uint16_t>(i / 2),
                                  static_cast<uint16_t>(i % 2)});
  }
  return scene;
}

SceneSource MirrorScene() {
  SceneSource scene = StillScene();
  AddObject(scene, Sphere({1.2f, 0.5f, 1}, 0.5f, 4), {.metallic = 1, .roughness = 0});
  return scene;
}

}  // namespace

absl::Status WriteSamplePacks(const std::filesystem::path& folder) {
  const TemporaryFolder scratch;
  std::string sky = "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 4\n";
  for (int texel = 0; texel < 8; ++texel)
    sky += {'\x80', static_cast<char>(30 * texel), '\x40', '\x80'};
  const std::string bake =
      "texture_resolution: 32 views: 4 image_resolution: 16 samples_per_pixel: 16 quality_db: 40";
  const std::tuple<const char*, SceneSource, std::string> samples[] = {
      {"animated", AnimatedScene(), ""},
      {"levels", StillScene(),
       "lod { simplify: TOGGLE_ON min_triangles: 4 pattern { width: 2 values: [0.2, 0.8] } } "
       "default_view { settings { lod { use: TOGGLE_ON selector: LOD_SELECTOR_FIXED "
       "fixed_level: 0.3 } } }"},
      {"lamp", StillScene(), "lamps { position { x: 2 y: 3 } }"},
      {"cells", CellScene(), ""},
      {"voxels", StillScene(), "voxel { resolution: 16 color_bits: 8 }"},
      {"lossless", StillScene(), "voxel { resolution: 16 codec: VOXEL_CODEC_LOSSLESS }"},
      {"lossy", StillScene(), "voxel { resolution: 16 codec: VOXEL_CODEC_LOSSY }"},
      {"sky", StillScene(),
       "environment { file: '" + scratch.Write("sky.hdr", sky).string() + "' }"},
      {"stacks", StillScene(),
       "sun { path { arc_degrees: 1 shadow_maps: 3 } } shadow { soft { samples: 4 } }"},
      {"baked", StillScene(),
       "sun { path { shadow_maps: 2 } } bake { parameter_samples: 3 " + bake + " }"},
      {"mirror", MirrorScene(),
       "parameters { name: 'turn' max: 9 samples: 2 turntable {} } bake { " + bake +
           " view_layer { image_size { width: 64 height: 48 } } }"}};
  for (const auto& [name, scene, recipe_text] : samples) {
    v1::Recipe recipe;
    if (!google::protobuf::TextFormat::ParseFromString(recipe_text, &recipe)) {
      return absl::InternalError(absl::StrCat("cannot parse the recipe of ", name));
    }
    recipe.mutable_shadow()->set_resolution(64);
    Progress silent;
    AFAR_RETURN_IF_ERROR(
        Compile(scene, name, recipe, folder / absl::StrCat(name, ".afar"), silent));
  }
  return absl::OkStatus();
}

}  // namespace afar
