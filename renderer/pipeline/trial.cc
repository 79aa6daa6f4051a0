#include "renderer/pipeline/trial.h"

#include <absl/cleanup/cleanup.h>
#include <absl/functional/function_ref.h>
#include <absl/strings/str_format.h>

#include <cerrno>
#include <cstdlib>

#include "common/file.h"
#include "common/view_options.h"
#include "renderer/base/packing.h"
#include "renderer/compile/compile.h"
#include "renderer/pipeline/renderer.h"

namespace afar {
namespace {

// A rasteriser and a ray tracer may disagree on the pixels along an edge, and on no others.
constexpr float kMaxColorDifference = 8.0f / 255;
constexpr double kMaxDifferingShare = 0.02;

// A textured floor, and above it one card placed three times: opaque, cut out, and as glass.
SceneSource TrialScene() {
  const SourceMesh card = {.positions = {{-1, 0, 1}, {1, 0, 1}, {1, 0, -1}, {-1, 0, -1}},
                           .uvs = {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
                           .indices = {0, 1, 2, 0, 2, 3}};
  SceneSource scene = {
      .meshes = {card, card, card},
      .materials = {{.base_color_texture = {0}},
                    {.flags = Material::kAlphaMask, .base_color_texture = {0}},
                    {.base_color = {0.4f, 1, 0.6f}, .roughness = 0.1f, .transmission = 1}},
      .textures = {{.image = {2, 2, {0xff3050f0, 0x00f0f0f0, 0xfff08030, 0xff30e0e0}}}},
      .object_names = {"trial"},
  };
  scene.instances.push_back({.world_from_object = Transform::Scaling({4, 1, 4})});
  for (uint32_t i = 0; i < 3; ++i) {
    scene.meshes[i].material = i;
    const Transform place = Transform::Translation({2.3f * ToFloat(i) - 2.3f, 1.2f, 0.3f});
    scene.instances.push_back({i, 0, place * Transform::Rotation({1, 0, 0}, 0.6f)});
  }
  return scene;
}

v1::Recipe TrialRecipe(bool all_representations) {
  v1::Recipe recipe;
  recipe.mutable_shadow()->set_resolution(256);
  if (all_representations) {
    recipe.mutable_sun()->mutable_path()->set_shadow_maps(3);
    recipe.mutable_shadow()->mutable_soft()->set_samples(4);
    recipe.mutable_voxel()->set_resolution(32);
    v1::BakeRecipe& bake = *recipe.mutable_bake();
    bake.set_parameter_samples(2);
    bake.set_texture_resolution(32);
    bake.set_views(8);
    bake.set_image_resolution(16);
    bake.mutable_view_layer()->set_samples_per_pixel(2);
    v1::ParameterRecipe& turn = *recipe.add_parameters();
    turn.set_name("turn");
    turn.set_max(5);
    turn.mutable_turntable();
  }
  v1::View& view = *recipe.mutable_default_view();
  view.mutable_settings()->mutable_voxel()->set_shadows(v1::VOXEL_SHADOWS_RAYS);
  view.mutable_settings()->mutable_voxel()->set_bounce_rays(1);
  view.mutable_size()->set_width(162);
  view.mutable_size()->set_height(91);
  view.mutable_settings()->mutable_refine()->set_samples(2);
  return recipe;
}

absl::StatusOr<Rgba8Image> Draw(const std::shared_ptr<const Scene>& scene, v1::Mode mode) {
  Renderer renderer(scene);
  v1::View view;
  view.set_mode(mode);
  AFAR_RETURN_IF_ERROR(renderer.SetView(view));
  while (!renderer.converged()) AFAR_RETURN_IF_ERROR(renderer.RenderFrame());
  return renderer.ReadDisplay();
}

double DifferingShare(const Rgba8Image& a, const Rgba8Image& b) {
  double differing = 0;
  for (size_t i = 0; i < a.pixels.size(); ++i) {
    const Vec3 difference = Abs(UnpackRgb8(a.pixels[i]) - UnpackRgb8(b.pixels[i]));
    if (MaxComponent(difference) > kMaxColorDifference) ++differing;
  }
  return differing / static_cast<double>(a.pixels.size());
}

absl::Status CompareWithCpu(const std::filesystem::path& pack,
                            const std::shared_ptr<const Backend>& backend) {
  AFAR_ASSIGN_OR_RETURN(const auto cpu, StartBackend(BackendKind::kCpu));
  AFAR_ASSIGN_OR_RETURN(const auto on_cpu, Scene::Open(pack, "trial", cpu));
  AFAR_ASSIGN_OR_RETURN(const auto on_trial, Scene::Open(pack, "trial", backend));
  for (const int number : on_cpu->info().modes()) {
    const auto mode = static_cast<v1::Mode>(number);
    if (mode == v1::MODE_REFERENCE) continue;  // It runs on the host in every back end.
    AFAR_ASSIGN_OR_RETURN(const Rgba8Image expected, Draw(on_cpu, mode));
    AFAR_ASSIGN_OR_RETURN(const Rgba8Image drawn, Draw(on_trial, mode));
    if (const double share = DifferingShare(expected, drawn); share > kMaxDifferingShare) {
      return absl::InternalError(
          absl::StrFormat("in %s mode, %.0f%% of its pixels differ from the CPU's",
                          ShortName(v1::Mode_descriptor(), mode), 100 * share));
    }
  }
  return absl::OkStatus();
}

// The pack is deleted afterwards.
absl::Status WithTrialPack(bool all_representations,
                           absl::FunctionRef<absl::Status(const std::filesystem::path&)> use) {
  std::error_code ignored;
  std::string folder = std::filesystem::temp_directory_path(ignored) / "afar-trial-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) return FileError(folder, "make a folder", errno);
  const absl::Cleanup remover = [&] { std::filesystem::remove_all(folder, ignored); };

  const std::filesystem::path pack = std::filesystem::path(folder) / "trial.afar";
  Progress silent;
  AFAR_RETURN_IF_ERROR(
      Compile(TrialScene(), "the trial scene", TrialRecipe(all_representations), pack, silent));
  return use(pack);
}

}  // namespace

absl::Status RunTrial(const std::shared_ptr<const Backend>& backend) {
  // Voxels and baked light involve no EGL, only kernels, and the CPU's need no trial.
  return WithTrialPack(!backend->device->SharesHostMemory(), [&](const auto& pack) {
    return WithSubject("the trial frame failed", CompareWithCpu(pack, backend));
  });
}

absl::StatusOr<std::shared_ptr<const Scene>> OpenTrialScene(
    const std::shared_ptr<const Backend>& backend) {
  std::shared_ptr<const Scene> scene;
  AFAR_RETURN_IF_ERROR(WithTrialPack(false, [&](const auto& pack) -> absl::Status {
    AFAR_ASSIGN_OR_RETURN(scene, Scene::Open(pack, "trial", backend, PackHolding::kCopied));
    return absl::OkStatus();
  }));
  return scene;
}

}  // namespace afar
