#include "renderer/pipeline/passes.h"

#include <algorithm>

#include "afar/v1/pack.pb.h"
#include "renderer/baked/playback/baked_passes.h"
#include "renderer/egl/raster_visibility_pass.h"
#include "renderer/lighting/lamp_pass.h"
#include "renderer/lighting/lighting_passes.h"
#include "renderer/lighting/shadow_rays.h"
#include "renderer/pipeline/scene_parts.h"
#include "renderer/post/aov_pass.h"
#include "renderer/post/tone_pass.h"
#include "renderer/raster/raster_pass.h"
#include "renderer/shadow/moving_pass.h"
#include "renderer/shadow/sun_shadow_pass.h"
#include "renderer/surface/surface_pass.h"
#include "renderer/temporal/accumulate_pass.h"
#include "renderer/temporal/motion_pass.h"
#include "renderer/trace/reference_pass.h"
#include "renderer/visibility/ray_visibility_pass.h"
#include "renderer/voxel/cast/voxel_passes.h"
#include "renderer/voxel/effects/effect_passes.h"

namespace afar {
namespace {

using Passes = std::vector<std::shared_ptr<Pass>>;

// Several passes as one, whose parts can be named after it is handed out.
class Sequence final : public Pass {
 public:
  const char* Stage() const override { return "lighting"; }

  absl::Status Run(const Frame& frame) override {
    for (Pass* pass : parts) AFAR_RETURN_IF_ERROR(pass->Run(frame));
    return absl::OkStatus();
  }

  std::vector<Pass*> parts;  // The pipeline owns them.
};

class PipelineBuilder {
 public:
  PipelineBuilder(const SceneParts& scene, const PassChoice& choice)
      : scene_(scene), choice_(choice), effects_(choice.effects) {}

  absl::StatusOr<Pipeline> Build() {
    if (choice_.aov == v1::AOV_COLOR && choice_.mode == v1::MODE_REFERENCE) {
      MakeMethodPasses({});
      Add(MakeReferencePass(scene_.environment.on_host().map, SoftSunRadius()));
      AddFinish();
      return std::move(pipeline_);
    }
    SidePasses side = {.surface = MakeSurface()};
    AFAR_ASSIGN_OR_RETURN(side.visibility, MakeVisibility());
    const auto side_lighting = std::make_shared<Sequence>();
    side.lighting = side_lighting;
    MakeMethodPasses(side);
    MakeShadows();

    AFAR_ASSIGN_OR_RETURN(const std::shared_ptr<Pass> visibility, MakeVisibility());
    Add(visibility);
    if (choice_.aov != v1::AOV_COLOR) {
      AddOutput();
      return std::move(pipeline_);
    }
    AddLayers();
    AddFinish();
    side_lighting->parts = Own(shadows_);
    if (lamps_ != nullptr) side_lighting->parts.push_back(Own(lamps_));
    side_lighting->parts.push_back(
        Own(MakeLightingPass(AmbientSource::kOpenSky, MirrorSource::kSky)));
    return std::move(pipeline_);
  }

 private:
  // In radians; 0 for a pack with no soft shadows.
  float SoftSunRadius() const {
    return Radians(scene_.pack->manifest().recipe().shadow().soft().radius_degrees());
  }

  bool IsVoxel() const { return choice_.mode == v1::MODE_VOXEL; }
  bool IsBaked() const { return choice_.mode == v1::MODE_BAKED; }

  // In metres.
  float ReceiverOffset() const { return IsVoxel() ? scene_.voxels.receiver_offset() : 0; }

  AmbientSource Ambient() const {
    if (IsBaked() && scene_.baked->holds_beams()) return AmbientSource::kBakedWithBeams;
    return IsBaked() || effects_.bounces || choice_.method_writes_ambient ? AmbientSource::kBaked
                                                                          : AmbientSource::kOpenSky;
  }

  MirrorSource Mirrors() const {
    if (IsBaked() && scene_.baked->view_layer() != nullptr) return MirrorSource::kBaked;
    return effects_.mirrors ? MirrorSource::kTraced : MirrorSource::kSky;
  }

  Pass* Own(const std::shared_ptr<Pass>& pass) {
    if (std::ranges::count(pipeline_.passes, pass) == 0) pipeline_.passes.push_back(pass);
    pipeline_.traces |= pass->Traces();
    return pass.get();
  }

  std::vector<Pass*> Own(const Passes& passes) {
    std::vector<Pass*> owned;
    for (const std::shared_ptr<Pass>& pass : passes) owned.push_back(Own(pass));
    return owned;
  }

  void Add(const std::shared_ptr<Pass>& pass) { pipeline_.steps.push_back({Own(pass), layer_}); }

  void Add(const Passes& passes) {
    for (const std::shared_ptr<Pass>& pass : passes) Add(pass);
  }

  void MakeMethodPasses(const SidePasses& side) {
    for (size_t i = 0; i < scene_.methods.size(); ++i) {
      if ((choice_.methods >> i & 1) == 0) continue;
      for (PlacedPass& placed : scene_.methods[i]->MakePasses(side)) {
        placed_.push_back(std::move(placed));
      }
    }
  }

  Passes In(Slot slot) const {
    Passes passes;
    for (const PlacedPass& placed : placed_) {
      if (placed.slot == slot) passes.push_back(placed.pass);
    }
    return passes;
  }

  absl::StatusOr<std::shared_ptr<Pass>> MakeVisibility() const {
    if (IsVoxel()) return std::shared_ptr(MakeVoxelVisibilityPass(scene_.voxels));
    if (scene_.backend.egl == nullptr) {
      return std::shared_ptr(choice_.casts_rays ? MakeRayVisibilityPass() : MakeHostRasterPass());
    }
    AFAR_ASSIGN_OR_RETURN(const RasterScene* raster, scene_.Raster());
    return std::shared_ptr(MakeRasterVisibilityPass(*raster));
  }

  std::shared_ptr<Pass> MakeSurface() const {
    return IsVoxel() ? MakeVoxelSurfacePass(scene_.voxels) : MakeSurfacePass();
  }

  // All layers run the same ones, so that each map is drawn once.
  void MakeShadows() {
    shadows_ = In(Slot::kSunShadow);
    if (!shadows_.empty()) return;
    if (effects_.shadow_rays) {
      shadows_ = {MakeVoxelSunShadowPass(scene_.voxels)};
      return;
    }
    shadows_ = {MakeSunShadowPass(scene_.shadow_maps, ReceiverOffset())};
    if (scene_.mesh.has_moving_instances()) {
      shadows_.push_back(MakeMovingShadowPass(ReceiverOffset()));
    }
  }

  std::shared_ptr<Pass> MakeLamps() const {
    // The maps leave out what moves, and a ray that finds it in the DAG finds all the rest too.
    const bool only_rays =
        effects_.shadow_rays || (IsVoxel() && scene_.mesh.has_moving_instances());
    return MakeLampPass(scene_.mesh, only_rays ? nullptr : &scene_.lamp_maps, ReceiverOffset(),
                        IsVoxel() ? MakeVoxelShadowRays(scene_.voxels) : MakeMeshShadowRays());
  }

  // From the surface to all that the lighting reads.
  Passes MakeLightingInputs() {
    Passes inputs;
    if (Ambient() != AmbientSource::kBakedWithBeams) {
      inputs = shadows_;
      if (!scene_.mesh.on_host().lamps.empty()) inputs.push_back(lamps_ = MakeLamps());
    }
    if (IsBaked()) inputs.push_back(MakeBakedDiffusePass(*scene_.baked, *scene_.backend.device));
    if (Mirrors() == MirrorSource::kBaked) {
      inputs.push_back(MakeBakedViewPass(*scene_.baked, *scene_.backend.device));
    }
    if (effects_.bounces) inputs.push_back(MakeVoxelBouncePass(scene_.voxels));
    if (effects_.mirrors) inputs.push_back(MakeVoxelMirrorPass(scene_.voxels));
    for (const std::shared_ptr<Pass>& pass : In(Slot::kBeforeLighting)) inputs.push_back(pass);
    return inputs;
  }

  void AddLayers() {
    const Passes inputs = MakeLightingInputs();
    Add(MakeSurface());
    Add(MakeMotionPass(IsVoxel()));
    Add(inputs);
    Add(MakeLightingPass(Ambient(), Mirrors()));
    Add(In(Slot::kAfterLighting));
    pipeline_.has_glass_layer = scene_.mesh.has_glass() && !IsVoxel();
    pipeline_.has_extras = scene_.mesh.has_extras() && !IsVoxel();
    if (pipeline_.has_glass_layer) {
      layer_ = Layer::kGlass;
      Add(MakeGlassLayerPass());
      Add(MakeSurface());
      Add(inputs);
      Add(MakeGlassLightingPass(Ambient(), Mirrors()));
      layer_ = Layer::kMain;
    }
    Add(In(Slot::kBeforeResolve));
  }

  void AddFinish() {
    Add(MakeAccumulatePass(choice_.method_settles));
    pipeline_.finishing = Own(In(Slot::kAfterResolve));
    pipeline_.finishing.push_back(Own(MakeTonePass()));
  }

  void AddOutput() {
    const v1::Aov aov = choice_.aov;
    if (aov != v1::AOV_DEPTH && aov != v1::AOV_ID) Add(MakeSurface());
    if (aov == v1::AOV_ID && IsVoxel()) Add(MakeVoxelObjectPass(scene_.voxels));
    if (aov == v1::AOV_SHADOW) Add(shadows_);
    Add(MakeAovPass(IsVoxel()));
  }

  const SceneParts& scene_;
  const PassChoice choice_;
  const VoxelEffects effects_;
  Pipeline pipeline_;
  Layer layer_ = Layer::kMain;
  std::vector<PlacedPass> placed_;
  Passes shadows_;
  std::shared_ptr<Pass> lamps_;
};

}  // namespace

absl::StatusOr<Pipeline> MakePipeline(const SceneParts& scene, const PassChoice& choice) {
  return PipelineBuilder(scene, choice).Build();
}

}  // namespace afar
