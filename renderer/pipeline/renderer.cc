#include "renderer/pipeline/renderer.h"

#include <google/protobuf/util/message_differencer.h>

#include <algorithm>

#include "renderer/base/vector_message.h"
#include "renderer/frame/quality.h"
#include "renderer/pipeline/passes.h"
#include "renderer/pipeline/posed_scene.h"
#include "renderer/pipeline/scene_parts.h"
#include "renderer/post/read_back.h"
#include "renderer/post/tone_pass.h"
#include "renderer/temporal/accumulate_pass.h"
#include "renderer/temporal/history_keeper.h"
#include "renderer/view/view_resolution.h"

namespace afar {

struct Renderer::State {
  explicit State(std::shared_ptr<const Scene> shared)
      : scene(std::move(shared)),
        device(*scene->backend().device),
        posed(scene->parts()),
        buffers(device),
        cropped(device),
        timer(device) {}

  bool HasAlpha() const {
    return view.aov() == v1::AOV_COLOR && view.settings().background().transparent();
  }
  bool IsAnimating() const { return plan.needs.animates && live_seconds.has_value(); }
  bool HasAllSamples() const { return !in_transition && samples >= plan.sample_target; }

  // Those of the picture itself.
  FrameBuffers& Shown() { return plan.overscan.IsEmpty() ? buffers : cropped; }

  Camera CameraThrough(Vec2 sample_point) const {
    return Camera::Create(view.camera(), {view.size().width(), view.size().height()}, sample_point,
                          FromMessage(scene->info().origin()));
  }

  absl::StatusOr<Frame> NextFrame() {
    const uint32_t sample = in_transition ? 0 : samples;
    Frame frame = {
        .device = device,
        .buffers = buffers,
        .view = view,
        .grid = plan.overscan.Around(grid),
        .daylight = plan.daylight,
        .parameters = plan.parameters,
        .sun_parameter = plan.sun_parameter,
        .sample = sample,
        .has_glass_layer = pipeline.has_glass_layer,
        .has_extras = pipeline.has_extras,
        .clusters = scene->parts().clusters.get(),
        .quality =
            QualityOf(view.settings().quality(), sample == 0 ? moving_quality : Quality::kBest),
        .seconds = view.time_seconds() + live_seconds.value_or(0),
    };
    std::optional<Moment> moment;  // Voxels hold time 0.
    if (view.mode() != v1::MODE_VOXEL) {
      AFAR_ASSIGN_OR_RETURN(moment, MomentOf(scene->info(), view));
    }
    AFAR_RETURN_IF_ERROR(posed.Show(moment, pipeline.traces, frame));
    frame.history = history.Begin(frame, CameraThrough(frame.sample_point));
    frame.sample_point = SamplePointOf(frame);
    frame.camera = plan.overscan.Around(CameraThrough(frame.sample_point));
    return frame;
  }

  template <class Work>
  absl::Status Timed(const char* stage, Work work) {
    AFAR_RETURN_IF_ERROR(timer.Begin(stage));
    return work();
  }

  // Prepares the passes that finish the picture, or else the others.
  absl::Status Prepare(bool finishing, Frame& frame) {
    for (const std::shared_ptr<Pass>& pass : pipeline.passes) {
      if ((std::ranges::count(pipeline.finishing, pass.get()) > 0) != finishing) continue;
      AFAR_RETURN_IF_ERROR(Timed(pass->Stage(), [&] { return pass->Prepare(frame); }));
    }
    return absl::OkStatus();
  }

  absl::Status DrawSample() {
    AFAR_ASSIGN_OR_RETURN(Frame frame, NextFrame());
    AFAR_RETURN_IF_ERROR(Prepare(/*finishing=*/false, frame));
    if (frame.wants_motion) buffers.Swap(kVisibility, kPreviousVisibility);
    for (const Pipeline::Step& step : pipeline.steps) {
      frame.layer = step.layer;
      AFAR_RETURN_IF_ERROR(Timed(step.pass->Stage(), [&] { return step.pass->Run(frame); }));
    }
    history.Keep(frame);
    last.emplace(frame);
    samples = frame.sample + 1;
    in_transition = std::ranges::any_of(pipeline.passes, &Pass::IsInTransition);
    return absl::OkStatus();
  }

  absl::Status Finish(const Frame& drawn) {
    Frame frame = drawn.WithBuffers(Shown());
    frame.grid = grid;
    frame.camera = CameraThrough(frame.sample_point);
    frame.seconds = view.time_seconds() + live_seconds.value_or(0);
    if (IsAnimating()) frame.quality = QualityOf(view.settings().quality(), moving_quality);
    if (!plan.overscan.IsEmpty()) {
      AFAR_RETURN_IF_ERROR(Timed("temporal", [&] { return plan.overscan.Crop(drawn, frame); }));
    }
    AFAR_RETURN_IF_ERROR(Prepare(/*finishing=*/true, frame));
    for (Pass* pass : pipeline.finishing) {
      AFAR_RETURN_IF_ERROR(Timed(pass->Stage(), [&] { return pass->Run(frame); }));
    }
    picture = frame.picture;
    return absl::OkStatus();
  }

  absl::Status Draw() {
    if (pipeline.passes.empty()) {
      AFAR_ASSIGN_OR_RETURN(pipeline, MakePipeline(scene->parts(), plan.choice));
    }
    if (!HasAllSamples()) AFAR_RETURN_IF_ERROR(DrawSample());
    is_finished = false;
    // Nobody looks at a still between its first sample and its last.
    const bool may_wait = !live_seconds && samples > 1 && !HasAllSamples();
    return may_wait ? timer.Stop() : FinishLast();
  }

  absl::Status FinishLast() {
    if (!last) return absl::FailedPreconditionError("no frame of this view has been rendered");
    if (is_finished) return absl::OkStatus();
    AFAR_RETURN_IF_ERROR(Finish(*last));
    AFAR_RETURN_IF_ERROR(timer.Stop());
    is_finished = true;
    return absl::OkStatus();
  }

  void StartView() {
    last.reset();
    samples = 0;
    in_transition = false;
  }

  const std::shared_ptr<const Scene> scene;
  Device& device;
  PosedScene posed;
  FrameBuffers buffers;
  FrameBuffers cropped;  // In use with overscan.
  Pipeline pipeline;     // Empty until the first frame of a PassChoice.
  HistoryKeeper history;
  v1::View view;
  ViewPlan plan;
  PixelGrid grid;
  Quality moving_quality = Quality::kBest;
  std::optional<double> live_seconds;
  std::optional<Frame> last;
  bool is_finished = false;  // Whether that has been through the passes after the resolve.
  BufferName<ColorBlock> picture = kResolved;
  uint32_t samples = 0;
  bool in_transition = false;
  StageTimer timer;
};

Renderer::Renderer(std::shared_ptr<const Scene> scene)
    : state_(std::make_unique<State>(std::move(scene))) {}

Renderer::~Renderer() = default;

absl::Status Renderer::SetView(const v1::View& view, const std::optional<PixelGrid>& tile) {
  State& state = *state_;
  AFAR_ASSIGN_OR_RETURN(v1::View resolved, state.scene->Resolve(view));
  const PixelGrid grid =
      tile.value_or(PixelGrid{resolved.size().width(), resolved.size().height()});
  const PixelGrid drawn = Overscan::Of(resolved).Around(grid);
  if (uint64_t{drawn.width} * drawn.height > kMaxPicturePixels) {
    return absl::InvalidArgumentError(absl::StrCat("the size is ", drawn.width, "x", drawn.height,
                                                   ", but a frame has at most ", kMaxPicturePixels,
                                                   " pixels"));
  }
  const auto place = [](const PixelGrid& g) { return std::tie(g.width, g.height, g.left, g.top); };
  if (place(grid) == place(state.grid) &&
      google::protobuf::util::MessageDifferencer::Equals(resolved, state.view)) {
    return absl::OkStatus();
  }
  const ViewPlan plan = ViewPlan::Of(state.scene->parts(), resolved);
  if (plan.choice != state.plan.choice) {
    state.pipeline = {};
    state.buffers.Clear();
    state.history.Forget();
  }
  if (plan.choice != state.plan.choice || plan.overscan.IsEmpty()) state.cropped.Clear();
  state.StartView();
  state.plan = plan;
  state.view = std::move(resolved);
  state.grid = grid;
  if (state.buffers.Resize(drawn)) state.history.Forget();
  state.cropped.Resize(grid);
  return absl::OkStatus();
}

const v1::View& Renderer::view() const { return state_->view; }

void Renderer::SetMovingQuality(Quality quality) { state_->moving_quality = quality; }

void Renderer::SetLiveClock(double seconds) { state_->live_seconds = seconds; }

absl::Status Renderer::RenderFrame() {
  State& state = *state_;
  if (!state.view.has_size()) return absl::FailedPreconditionError("no view has been set");
  state.timer.Clear();
  if (converged()) return absl::OkStatus();
  absl::Status drawn = state.Draw();
  if (!drawn.ok()) {
    // A frame that fails half way leaves no history to build on.
    state.StartView();
    state.history.Forget();
  }
  return drawn;
}

uint32_t Renderer::samples() const { return state_->samples; }

uint32_t Renderer::sample_target() const { return state_->plan.sample_target; }

bool Renderer::converged() const { return state_->HasAllSamples() && !state_->IsAnimating(); }

const Frame* Renderer::last_frame() const { return state_->last ? &*state_->last : nullptr; }

const std::vector<StageTime>& Renderer::stage_times() const { return state_->timer.times(); }

absl::Status Renderer::ReadNv12(Nv12Picture& picture) {
  AFAR_RETURN_IF_ERROR(state_->FinishLast());
  return afar::ReadNv12(state_->device, state_->Shown(), state_->grid, picture);
}

absl::StatusOr<Rgba8Image> Renderer::ReadDisplay() {
  AFAR_RETURN_IF_ERROR(state_->FinishLast());
  return afar::ReadDisplay(state_->Shown(), state_->grid, state_->HasAlpha());
}

absl::StatusOr<LinearImage> Renderer::ReadLinear() {
  AFAR_RETURN_IF_ERROR(state_->FinishLast());
  const v1::Aov aov = state_->view.aov();
  const bool is_vector = aov == v1::AOV_COLOR || aov == v1::AOV_NORMAL || aov == v1::AOV_ALBEDO;
  const uint32_t channels = state_->HasAlpha() ? 4 : (is_vector ? 3 : 1);
  AFAR_ASSIGN_OR_RETURN(LinearImage image,
                        afar::ReadLinear(state_->Shown(), state_->picture, state_->grid, channels));
  image.holds_ids = aov == v1::AOV_ID;
  return image;
}

absl::StatusOr<float> Renderer::MeteredStops() {
  AFAR_RETURN_IF_ERROR(state_->FinishLast());
  return afar::MeteredStops(state_->Shown(), state_->picture, state_->grid);
}

}  // namespace afar
