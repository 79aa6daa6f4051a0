#include "renderer/baked/bake.h"

#include <cmath>
#include <numeric>

#include "afar/v1/scene.pb.h"
#include "common/find_by_name.h"
#include "common/status.h"
#include "renderer/baked/bake_cost.h"
#include "renderer/baked/bake_key.h"
#include "renderer/baked/baked_sections.h"
#include "renderer/baked/diffuse/diffuse_bake.h"
#include "renderer/baked/view/view_bake.h"

namespace afar {
namespace {

using Role = ParameterAxis::Role;

constexpr uint32_t kDefaultImageWidth = 854;
constexpr uint32_t kDefaultImageHeight = 480;

absl::Status WeighObjects(const std::vector<std::string_view>& names, BakeInputs& inputs) {
  inputs.resolution_scales.assign(names.size(), 1);
  inputs.importances.assign(names.size(), 1);
  for (int i = 0; i < inputs.recipe.objects_size(); ++i) {
    const v1::ObjectBakeRecipe& object = inputs.recipe.objects(i);
    AFAR_RETURN_IF_ERROR(WithSubject(absl::StrCat("bake.objects[", i, "].name"),
                                     FindByName(names, "object", object.name()).status()));
    for (size_t number = 0; number < names.size(); ++number) {
      if (names[number] != object.name()) continue;
      inputs.resolution_scales[number] = object.resolution_scale();
      inputs.importances[number] = object.importance();
    }
  }
  return absl::OkStatus();
}

// The cameras that matter: those of the camera parameter, one for each sample, or else those of the
// given images or the recipe's. One that merely frames the whole scene says nothing of what does.
absl::StatusOr<std::vector<Shot>> ShotsOf(const BakeInputs& inputs) {
  const VariedScene& scene = inputs.scene;
  const std::optional<uint32_t> axis = scene.space().Find(Role::kCamera);
  std::vector<Shot> shots;
  for (const SampleIndex& sample : scene.space().Vary({}, {Role::kCamera})) {
    if (inputs.images != nullptr) {
      for (const GivenImages::Image& image : inputs.images->Of(sample)) {
        shots.push_back(image.shot);
        if (axis) break;
      }
    } else if (axis || scene.parts().info.default_view().has_camera()) {
      v1::Size size = inputs.recipe.view_layer().image_size();
      if (!inputs.recipe.view_layer().has_image_size() &&
          !scene.parts().info.default_view().has_size()) {
        size.set_width(kDefaultImageWidth);
        size.set_height(kDefaultImageHeight);
      }
      ParameterValues values = scene.space().Defaults();
      if (axis) values[*axis] = scene.space().axes[*axis].ValueOf(sample[*axis]);
      const absl::StatusOr<v1::View> view = scene.ViewAt(values, size);
      AFAR_RETURN_IF_ERROR(WithSubject("a camera of the bake", view.status()));
      shots.push_back(scene.ShotOf(*view));
    }
  }
  return shots;
}

class Bake {
 public:
  Bake(const BuildContext& context, const BakeInputs& inputs)
      : context_(context), inputs_(inputs) {}

  absl::Status Plan() {
    AFAR_RETURN_IF_ERROR(CheckBakeMemory(inputs_));
    AFAR_ASSIGN_OR_RETURN(const std::vector<Shot> shots, ShotsOf(inputs_));
    AFAR_ASSIGN_OR_RETURN(diffuse_, DiffuseBake::Plan(inputs_, shots));
    if (inputs_.scene.space().Find(Role::kCamera) && inputs_.recipe.view_layer().enabled()) {
      view_ = ViewBake::Plan(inputs_, shots);
    }
    AFAR_ASSIGN_OR_RETURN(const LayerEstimate diffuse, diffuse_->Estimate());
    LayerEstimate view;
    if (view_ != nullptr) {
      AFAR_ASSIGN_OR_RETURN(view, view_->Estimate());
    }
    AFAR_RETURN_IF_ERROR(CheckBakeRoom(inputs_, {.texels = diffuse.texels + view.texels,
                                                 .job_bytes = diffuse.job_bytes + view.job_bytes}));
    images_ = diffuse.images + view.images;
    inputs_.progress.Tell(DescribeBakeCost(inputs_, diffuse, view));
    if (DoneJobs() > 0) inputs_.progress.Tell(DescribeJobs());
    return diffuse_->LayOut();
  }

  // The view-dependent layer's paths end in the diffuse layer, so its jobs wait for all of that.
  absl::Status RunShard() {
    AFAR_RETURN_IF_ERROR(diffuse_->TraceShare());
    if (view_ != nullptr && diffuse_->jobs().DoneCount() == diffuse_->jobs().count()) {
      AFAR_RETURN_IF_ERROR(Infer(/*whole=*/false).status());
    }
    inputs_.progress.Tell(DescribeJobs());
    return absl::OkStatus();
  }

  absl::Status RunWhole() {
    AFAR_ASSIGN_OR_RETURN(FieldWriter fields, Infer(/*whole=*/true));
    const v1::BakeRecipe& recipe = inputs_.recipe;
    const RateGoal goal = {recipe.target_bytes(), FastExp2(recipe.quality_db() / -3.0103f),
                           recipe.max_error_ratio()};
    AFAR_ASSIGN_OR_RETURN(const FieldWriter::Outcome outcome,
                          fields.Finish(goal, inputs_.progress, context_.writer));
    if (goal.bytes == 0 && outcome.psnr_db < recipe.quality_db() - 0.1f) {
      inputs_.progress.Warn(absl::StrCat("the textures reach ", std::floor(outcome.psnr_db),
                                         " dB, which is less than bake.quality_db"));
    }
    AddCharts();
    Describe(outcome);
    return absl::OkStatus();
  }

 private:
  uint64_t DoneJobs() const {
    return diffuse_->jobs().DoneCount() + (view_ != nullptr ? view_->jobs().DoneCount() : 0);
  }

  std::string DescribeJobs() const {
    const uint64_t all = diffuse_->jobs().count() + (view_ != nullptr ? view_->jobs().count() : 0);
    return absl::StrCat("the work folder has ", DoneJobs(), " of the bake's ", all, " jobs");
  }

  absl::StatusOr<FieldWriter> Infer(bool whole) {
    AFAR_ASSIGN_OR_RETURN(FieldWriter fields, FieldWriter::Create());
    AFAR_RETURN_IF_ERROR(diffuse_->Infer(fields));
    if (view_ != nullptr) {
      AFAR_RETURN_IF_ERROR(view_->LayOut());
      AFAR_RETURN_IF_ERROR(view_->Infer(diffuse_->layout(), fields, whole));
    }
    return fields;
  }

  void AddCharts() const {
    PackWriter& writer = context_.writer;
    const uint64_t before = writer.bytes();
    writer.Add(kBakedFlags, std::vector{inputs_.images != nullptr ? kHoldsBeams : 0});
    writer.Add(kBakedInstances, inputs_.scene.rest().first_triangles());
    writer.Add(kBakedCharts, diffuse_->layout().charts);
    writer.Add(kBakedTriangles, diffuse_->layout().triangles);
    if (view_ != nullptr) view_->AddSections(writer);
    context_.info.mutable_bake()->set_chart_bytes(writer.bytes() - before);
  }

  void Describe(const FieldWriter::Outcome& outcome) const {
    const ParameterSpace& space = inputs_.scene.space();
    v1::BakeInfo& info = *context_.info.mutable_bake();
    info.set_parameter_samples(space.All().size());
    info.mutable_texture_size()->set_width(diffuse_->layout().size.width);
    info.mutable_texture_size()->set_height(diffuse_->layout().size.height);
    info.set_training_images(std::min<uint64_t>(images_, UINT32_MAX));
    info.set_bytes(std::accumulate(outcome.bytes.begin(), outcome.bytes.end(), uint64_t{0}));
    info.set_uncompressed_bytes(3 * outcome.texels);
    info.set_psnr_db(outcome.psnr_db);
    info.set_view_layer_bytes(info.bytes() - outcome.bytes[kDiffuseField]);
    if (view_ != nullptr) info.set_view_layer_objects(view_->ObjectCount());
  }

  const BuildContext& context_;
  const BakeInputs& inputs_;
  std::unique_ptr<DiffuseBake> diffuse_;
  std::unique_ptr<ViewBake> view_;  // Null if there is no such layer.
  uint64_t images_ = 0;
};

}  // namespace

absl::Status AddBakedLighting(const BakeContext& context, const BakeWork& work) {
  const BuildContext& build = context.build;
  build.progress.Report("bake: planning", 0);
  AFAR_ASSIGN_OR_RETURN(
      const std::unique_ptr<VariedScene> scene,
      VariedScene::Create({build.mesh, context.rig, build.info, context.variation, build.sky}));
  std::optional<GivenImages> images;
  if (!build.recipe.bake().images().empty()) {
    AFAR_ASSIGN_OR_RETURN(images, GivenImages::Open(build.recipe.bake().images(), *scene));
  }
  BakeInputs inputs = {.recipe = build.recipe.bake(),
                       .scene = *scene,
                       .images = images ? &*images : nullptr,
                       .work = work,
                       .device = build.device,
                       .progress = build.progress};
  AFAR_RETURN_IF_ERROR(WeighObjects(context.object_names, inputs));
  if (!work.folder.empty()) SetBakeKeys(build.recipe, inputs);
  Bake bake(build, inputs);
  AFAR_RETURN_IF_ERROR(bake.Plan());
  return work.shard ? bake.RunShard() : bake.RunWhole();
}

}  // namespace afar
