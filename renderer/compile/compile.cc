#include "renderer/compile/compile.h"

#include "afar/v1/pack.pb.h"
#include "common/file.h"
#include "common/text.h"
#include "renderer/baked/bake.h"
#include "renderer/base/vector_message.h"
#include "renderer/compile/parameter_description.h"
#include "renderer/compile/scene_description.h"
#include "renderer/compile/up_axis.h"
#include "renderer/device/cpu_device.h"
#include "renderer/environment/environment_builder.h"
#include "renderer/environment/environment_sections.h"
#include "renderer/image/decode.h"
#include "renderer/lod/level_builder.h"
#include "renderer/parameters/varied_source.h"
#include "renderer/scene/build_context.h"
#include "renderer/scene/mesh_sections.h"
#include "renderer/shadow/lamp_maps.h"
#include "renderer/shadow/shadow_maps.h"
#include "renderer/voxel/dag_sections.h"

namespace afar {
namespace {

constexpr uint32_t kMeshVoxelResolution = 1024;

// A point cloud or a volume is drawn as voxels, and rays through them find its shadows.
absl::Status FitToScan(v1::Recipe& recipe) {
  if (recipe.has_bake() || recipe.shadow().has_soft()) {
    return absl::InvalidArgumentError(
        "a point cloud or a volume has no triangles, which a bake and soft shadows need");
  }
  recipe.mutable_voxel();
  recipe.mutable_shadow()->set_resolution(kLeastShadowResolution);
  return absl::OkStatus();
}

// One pack in the making. It keeps what the writer only borrows.
class Compilation {
 public:
  Compilation(Progress& progress, const CompileOptions& options, uint64_t disk_bytes)
      : progress_(progress), options_(options), writer_(disk_bytes) {}

  absl::Status TakeRecipe(v1::Recipe recipe, const SceneSource& source) {
    if (!source.voxels.cells.empty()) recipe.mutable_voxel();
    if (source.scan != nullptr) {
      AFAR_RETURN_IF_ERROR(FitToScan(recipe));
    } else if (recipe.has_voxel() && recipe.voxel().resolution() == 0) {
      recipe.mutable_voxel()->set_resolution(kMeshVoxelResolution);
    }
    sun_is_given_ = recipe.sun().has_direction() || recipe.sun().path().has_site();
    AFAR_ASSIGN_OR_RETURN(*manifest_.mutable_recipe(), ResolveRecipe(std::move(recipe)));
    return absl::OkStatus();
  }

  // An error names the environment's file.
  absl::Status AddEnvironment() {
    if (!manifest_.recipe().has_environment()) return absl::OkStatus();
    v1::EnvironmentRecipe& recipe = *manifest_.mutable_recipe()->mutable_environment();
    const std::filesystem::path path = recipe.file();
    recipe.set_file(Printable(path.filename().string()));
    progress_.Report("environment", 0);
    AFAR_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path));
    const absl::StatusOr<LinearImage> image = DecodeLinearImage(bytes);
    AFAR_RETURN_IF_ERROR(WithSubject(Printable(path.string()), image.status()));
    if (image->width < image->height * 3 / 2 || image->width > image->height * 3) {
      progress_.Warn(absl::StrCat(Printable(path.string()), " is ", image->width, "x",
                                  image->height,
                                  ", but a panorama is twice as wide as it is high"));
    }

    Panorama panorama(*image, recipe.strength(), Radians(recipe.rotation_degrees()));
    const auto sun = recipe.extract_sun() ? panorama.TakeOutSun() : std::nullopt;
    environment_ = BuildEnvironment(panorama);
    ChooseSun(sun);
    AddEnvironmentSections(environment_.light, writer_);
    v1::EnvironmentInfo& info = *manifest_.mutable_scene()->mutable_environment();
    info.mutable_size()->set_width(image->width);
    info.mutable_size()->set_height(image->height);
    info.set_has_sun(sun.has_value());
    info.set_bytes(BytesOf(SpanOf(environment_.texels)).size());
    progress_.Report("environment", 1);
    return absl::OkStatus();
  }

  absl::Status AddScene(SceneSource source) {
    v1::Recipe& recipe = *manifest_.mutable_recipe();
    if (recipe.source().up_axis() == v1::UP_AXIS_Z) {
      if (source.states_axes) {
        progress_.Warn("the file states its own axes, so the up axis is ignored");
      } else {
        TurnZUpToY(source);
      }
    }
    v1::SceneInfo& scene = *manifest_.mutable_scene();
    PrepareToVary(recipe, source);
    DescribeSource(source, scene);
    const SourceVoxels voxels = std::exchange(source.voxels, {});
    const std::shared_ptr<const Scan> scan = source.scan;
    AFAR_ASSIGN_OR_RETURN(const lod::LevelPlan levels, lod::PlanLevels(recipe.lod(), source));
    AFAR_ASSIGN_OR_RETURN(mesh_, BuildMesh(std::move(source), progress_));
    DescribeMesh(mesh_, scene);
    DescribeChoices(recipe, scene);
    AFAR_RETURN_IF_ERROR(DescribeParameters(mesh_.rig.View(), recipe, scene));
    AFAR_ASSIGN_OR_RETURN(const MeshView finest, AddMesh(levels));

    const std::unique_ptr<Device> cpu = MakeCpuDevice();
    AFAR_RETURN_IF_ERROR(
        AddRepresentations({finest, recipe, Sky(recipe.sun(), environment_.light),
                            options_.device != nullptr ? *options_.device : *cpu, progress_,
                            writer_, scene, voxels.cells.empty() ? nullptr : &voxels, scan.get()}));
    if (!recipe.bake().images().empty()) {
      const std::filesystem::path folder = std::filesystem::path(recipe.bake().images()) / "";
      recipe.mutable_bake()->set_images(Printable(folder.parent_path().filename().string() + "/"));
    }
    return absl::OkStatus();
  }

  absl::Status Write(const std::filesystem::path& path) { return writer_.Write(path, manifest_); }

 private:
  // Returns it without its levels of detail, which no other representation knows of.
  absl::StatusOr<MeshView> AddMesh(const lod::LevelPlan& levels) {
    const MeshView before = mesh_.View();
    if (!options_.work.shard) {
      AFAR_RETURN_IF_ERROR(
          lod::AddLevels(levels, mesh_, progress_, writer_, *manifest_.mutable_scene()));
    }
    AddMeshSections(mesh_, writer_);
    MeshView finest = mesh_.View();
    finest.vertices.size = before.vertices.size;
    finest.second_uvs.size = before.second_uvs.size;
    finest.triangles.size = before.triangles.size;
    finest.meshes.size = before.meshes.size;
    return finest;
  }

  absl::Status AddRepresentations(const BuildContext& context) const {
    const RigView rig = mesh_.rig.View();
    const std::vector<std::string_view> names = SplitNames(SpanOf(mesh_.object_names));
    AFAR_ASSIGN_OR_RETURN(const Variation variation,
                          Variation::Create(context.recipe, context.info, context.mesh, names));
    // The bake goes first, since it says what the work will cost.
    if (context.recipe.has_bake()) {
      AFAR_RETURN_IF_ERROR(AddBakedLighting({context, rig, variation, names}, options_.work));
    }
    if (options_.work.shard) return absl::OkStatus();
    AFAR_RETURN_IF_ERROR(AddShadowMaps(context));
    AFAR_RETURN_IF_ERROR(AddLampMaps(context, rig, variation.moved_lamps()));
    return context.recipe.has_voxel() ? AddVoxelDag(context) : absl::OkStatus();
  }

  // A direction in the recipe moves the map's sun, or adds the default one to a map with none.
  void ChooseSun(const std::optional<Panorama::Sun>& found) {
    v1::SunRecipe& recipe = *manifest_.mutable_recipe()->mutable_sun();
    if (found.has_value()) {
      environment_.light.sun_irradiance = found->irradiance;
      if (!sun_is_given_) *recipe.mutable_direction() = ToMessage(found->direction);
    } else if (sun_is_given_) {
      environment_.light.sun_irradiance = Sky(recipe).At(kNoon).sun_irradiance;
    }
  }

  Progress& progress_;
  const CompileOptions& options_;
  bool sun_is_given_ = false;
  BuiltEnvironment environment_;
  BuiltMesh mesh_;
  PackWriter writer_;
  v1::PackManifest manifest_;
};

}  // namespace

absl::Status Compile(SceneSource source, const std::string& source_name, const v1::Recipe& recipe,
                     const std::filesystem::path& pack_path, Progress& progress,
                     const CompileOptions& options) {
  // Better to learn now than after a bake that the pack cannot be written.
  AFAR_RETURN_IF_ERROR(AtomicFile::Create(pack_path).status());
  const std::string subject = Printable(source_name);
  Compilation compilation(progress, options, RoomFor(pack_path));
  AFAR_RETURN_IF_ERROR(WithSubject(subject, compilation.TakeRecipe(recipe, source)));
  AFAR_RETURN_IF_ERROR(compilation.AddEnvironment());
  AFAR_RETURN_IF_ERROR(WithSubject(subject, compilation.AddScene(std::move(source))));
  return options.work.shard ? absl::OkStatus() : compilation.Write(pack_path);
}

}  // namespace afar
