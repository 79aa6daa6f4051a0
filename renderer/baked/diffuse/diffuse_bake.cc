#include "renderer/baked/diffuse/diffuse_bake.h"

#include <algorithm>
#include <chrono>

#include "common/status.h"
#include "renderer/baked/diffuse/fill.h"
#include "renderer/baked/diffuse/image_light.h"
#include "renderer/baked/diffuse/importance.h"
#include "renderer/baked/diffuse/inference.h"
#include "renderer/baked/diffuse/seams.h"
#include "renderer/base/parallel.h"

namespace afar {
namespace {

using Role = ParameterAxis::Role;

constexpr char kStage[] = "bake: diffuse light";
constexpr size_t kMaxGroupSamples = 32;
constexpr uint64_t kPathsPerJob = 1U << 19U;

// Rough costs, as multiples of the time of one path.
constexpr double kPathsPerTrainingPixel = 0.25;
constexpr double kPathsPerSolvedTexel = 0.12;

}  // namespace

struct DiffuseBake::Stage {
  std::unique_ptr<VariedScene::Point> point;
  std::optional<SampleIndex> pose;  // Of the map.
  TexelMap map;
  std::optional<SparseMatrix> seams;
};

DiffuseBake::DiffuseBake(const BakeInputs& inputs, std::vector<Shot> shots)
    : inputs_(inputs),
      shots_(std::move(shots)),
      // The sharp shadows of given images would blur each other in a shared solve.
      groups_(inputs.scene.Groups(inputs.images != nullptr ? 1 : kMaxGroupSamples)) {
  if (inputs.images == nullptr) {
    jobs_per_group_ = std::min<uint64_t>((PathsPerGroup() - 1) / kPathsPerJob + 1, 1U << 16U);
  }
  jobs_.emplace(inputs.work, inputs.diffuse_key, "diffuse", groups_.size() * jobs_per_group_,
                inputs.progress);
}

uint64_t DiffuseBake::PathsPerGroup() const {
  const v1::BakeRecipe& recipe = inputs_.recipe;
  return Square<uint64_t>(recipe.image_resolution()) * recipe.views() * recipe.samples_per_pixel();
}

absl::StatusOr<std::unique_ptr<DiffuseBake>> DiffuseBake::Plan(const BakeInputs& inputs,
                                                               std::vector<Shot> shots) {
  std::unique_ptr<DiffuseBake> bake(new DiffuseBake(inputs, std::move(shots)));
  std::vector<MainView> mains;
  for (const Shot& shot : bake->shots_) mains.push_back({shot.camera.eye, shot.camera.forward});
  // Under the lights as stored, since a parameter may start with them off.
  const VariedScene& scene = inputs.scene;
  AFAR_ASSIGN_OR_RETURN(const v1::View home, scene.ViewAt(scene.space().Defaults()));
  bake->viewpoints_ =
      ChooseViewpoints(scene.rest(), PathTracer(scene.rest().rays()),
                       scene.parts().sky.At(kNoon, home.settings().lights().default_lights()),
                       mains, inputs.recipe.views());
  return bake;
}

absl::StatusOr<LayerEstimate> DiffuseBake::Estimate() const {
  const v1::BakeRecipe& recipe = inputs_.recipe;
  const ParameterSpace& space = inputs_.scene.space();
  AFAR_ASSIGN_OR_RETURN(const auto point, inputs_.scene.At(space.ValuesOf(groups_[0][0])));
  std::vector<Spot> spots;
  const size_t views = std::min<size_t>(viewpoints_.size(), 32);
  for (size_t i = 0; i < views; ++i) {
    const Vec3& eye = viewpoints_[i * viewpoints_.size() / views];
    std::ranges::copy(LookAround(*point->scene, eye, 16, i), std::back_inserter(spots));
  }
  // A trial of a small share of the paths.
  spots.resize(std::min<size_t>(spots.size(), PathsPerGroup() / 64));
  const PathTracer tracer(*point->rays);
  const Lightings lightings = inputs_.scene.LightingsAt(groups_[0]);
  const auto started = std::chrono::steady_clock::now();
  ParallelFor(spots.size(), 64, [&](size_t begin, size_t end) {
    std::vector<Vec3> light(lightings.size());
    for (uint32_t i = begin; i < end; ++i) {
      tracer.Ambient(spots[i].Lifted(), spots[i].normal, lightings.daylights, {i, 0},
                     recipe.max_bounces(), light, lightings.lamps);
    }
  });
  const std::chrono::duration<double> trial = std::chrono::steady_clock::now() - started;

  const uint64_t samples = space.WithoutCamera().size();
  LayerEstimate estimate = {.images = viewpoints_.size() * samples,
                            .texels = Square<double>(recipe.texture_resolution()) * samples};
  const double pixels = Square<double>(recipe.image_resolution()) * recipe.views();
  double paths = pixels * kPathsPerTrainingPixel * space.Vary({}, {Role::kPose}).size() +
                 estimate.texels * kPathsPerSolvedTexel;
  if (inputs_.images != nullptr) {
    estimate.images = inputs_.images->count();
    paths += static_cast<double>(estimate.images) * shots_[0].grid.width * shots_[0].grid.height;
  } else {
    paths += static_cast<double>(PathsPerGroup()) * (jobs_->count() - jobs_->DoneCount()) /
             jobs_per_group_;
    estimate.job_bytes = 3 * sizeof(uint32_t) * estimate.texels;
  }
  estimate.seconds = paths * trial.count() / std::max<double>(spots.size(), 1);
  return estimate;
}

absl::Status DiffuseBake::LayOut() {
  inputs_.progress.Report("bake: charts", 0);
  AFAR_ASSIGN_OR_RETURN(
      layout_, LayOutAtlas(inputs_.scene.rest(), viewpoints_,
                           {inputs_.recipe.texture_resolution(), inputs_.resolution_scales}));
  return absl::OkStatus();
}

absl::Status DiffuseBake::MoveTo(size_t group, Stage& stage) const {
  inputs_.progress.Report(kStage, static_cast<double>(group) / groups_.size());
  const ParameterSpace& space = inputs_.scene.space();
  AFAR_ASSIGN_OR_RETURN(stage.point, inputs_.scene.At(space.ValuesOf(groups_[group][0])));
  SampleIndex pose = {};
  for (size_t i = 0; i < space.axes.size(); ++i) {
    if (space.axes[i].role == Role::kPose) pose[i] = groups_[group][0][i];
  }
  if (std::exchange(stage.pose, pose) == pose) return absl::OkStatus();
  stage.map =
      MapTexels(*stage.point->scene, layout_, viewpoints_, inputs_.recipe.image_resolution());
  stage.seams.reset();
  return absl::OkStatus();
}

absl::StatusOr<TrainingLight> DiffuseBake::Trace(size_t group, const Stage& stage,
                                                 bool whole) const {
  const PathTracer paths(*stage.point->rays);
  const Lightings lightings = inputs_.scene.LightingsAt(groups_[group]);
  const TrainingTracer tracer(stage.map, paths, lightings, PathsPerGroup(),
                              inputs_.recipe.max_bounces());
  TrainingLight light = {static_cast<uint32_t>(lightings.size())};
  for (uint64_t i = 0; i < jobs_per_group_; ++i) {
    const uint64_t job = group * jobs_per_group_ + i;
    if (!whole && (!jobs_->IsOurs(job) || jobs_->IsDone(job))) continue;
    inputs_.progress.Report(kStage, static_cast<double>(job) / jobs_->count());
    const uint32_t begin = stage.map.sites.size() * i / jobs_per_group_;
    const uint32_t end = stage.map.sites.size() * (i + 1) / jobs_per_group_;
    AFAR_ASSIGN_OR_RETURN(
        const BakeJobs::Words words,
        jobs_->Result(job, tracer.WordCount(begin, end), [&] { return tracer.Trace(begin, end); }));
    if (whole) TrainingTracer::Append(words, end - begin, light);
  }
  return light;
}

absl::StatusOr<TrainingLight> DiffuseBake::ReadImages(size_t group, const Stage& stage) const {
  std::vector<GivenImages::Image> images;
  for (const SampleIndex& sample : inputs_.scene.space().Vary(groups_[group][0], {Role::kCamera})) {
    std::ranges::copy(inputs_.images->Of(sample), std::back_inserter(images));
  }
  return LightFromImages(*stage.point->scene, layout_, stage.map, images);
}

absl::Status DiffuseBake::TraceShare() {
  Stage stage;
  for (uint64_t job = 0; job < jobs_->count(); ++job) {
    if (!jobs_->IsOurs(job) || jobs_->IsDone(job)) continue;
    AFAR_RETURN_IF_ERROR(MoveTo(job / jobs_per_group_, stage));
    AFAR_RETURN_IF_ERROR(Trace(job / jobs_per_group_, stage, /*whole=*/false).status());
  }
  return absl::OkStatus();
}

absl::Status DiffuseBake::Infer(FieldWriter& fields) {
  const SampleRange samples = inputs_.scene.space().WithoutCamera();
  // Without a camera parameter, viewers go anywhere.
  const bool keeps_to_shots = inputs_.scene.space().Find(Role::kCamera).has_value();
  FieldImportance importance =
      WeighAtlas(inputs_.scene.rest(), layout_, viewpoints_,
                 keeps_to_shots ? shots_ : std::vector<Shot>(), inputs_.importances);
  for (float& weight : importance.weights) weight /= static_cast<float>(samples.size());
  const uint32_t field = fields.AddField(FieldShape::Of(layout_.size.width, layout_.size.height,
                                                        samples, inputs_.recipe.block_samples()),
                                         std::move(importance));

  Stage stage;
  for (size_t group = 0; group < groups_.size(); ++group) {
    AFAR_RETURN_IF_ERROR(MoveTo(group, stage));
    const BakeScene& scene = *stage.point->scene;
    AFAR_ASSIGN_OR_RETURN(const TrainingLight light, inputs_.images != nullptr
                                                         ? ReadImages(group, stage)
                                                         : Trace(group, stage, /*whole=*/true));
    if (!stage.seams) stage.seams = FindSeams(scene, layout_, stage.map);
    AFAR_ASSIGN_OR_RETURN(std::vector<LightTexture> textures,
                          InferTextures(stage.map, *stage.seams, light, inputs_.device));
    FillTextures(scene, stage.map, textures);
    PackedTexture packed(layout_.size.TexelCount());
    for (size_t i = 0; i < textures.size(); ++i) {
      std::ranges::transform(textures[i], packed.begin(),
                             [](const Vec3& light) { return PackRgb9e5(light); });
      AFAR_RETURN_IF_ERROR(fields.Put(field, groups_[group][i], packed));
    }
  }
  inputs_.progress.Report(kStage, 1);
  return absl::OkStatus();
}

}  // namespace afar
