#include "server/service/frame_maker.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>

#include "common/status.h"
#include "renderer/view/scaled_view.h"
#include "server/encode/codec_names.h"
#include "server/runtime/log.h"

namespace afar {
namespace {

using Clock = std::chrono::steady_clock;

// A viewer who joins a converged view gets its picture this often, for an encoder within its
// bitrate to make it as sharp as the others'.
constexpr uint32_t kSharpeningFrames = 16;

void AddStageTime(const char* stage, double milliseconds, v1::VideoFrame& frame) {
  auto& times = *frame.mutable_stage_times();
  const auto earlier = std::ranges::find(times, stage, &v1::StageTime::stage);
  v1::StageTime& time = earlier != times.end() ? *earlier : *times.Add();
  time.set_stage(stage);
  time.set_milliseconds(time.milliseconds() + static_cast<float>(milliseconds));
}

double MillisecondsSince(Clock::time_point start) {
  return std::chrono::duration<double, std::milli>(Clock::now() - start).count();
}

}  // namespace

FrameMaker::FrameMaker(const StreamSettings& settings, Metrics& metrics, SharedRenders& shared)
    : recording_(settings.recording),
      codec_(settings.encoder.codec),
      metrics_(metrics),
      shared_(shared),
      governor_(settings.frames_per_second),
      seat_(recording_ ? unshared_ : shared),
      encoder_(settings.encoder,
               {.frames_per_second = settings.frames_per_second,
                .recording = settings.recording,
                .on_fallback = [&metrics](const std::string& why) {
                  Log(LogLevel::kWarn, "a stream is encoded in software", {{"cause", why}});
                  metrics.Count(Metrics::kEncoderFallback);
                }}) {}

absl::StatusOr<std::shared_ptr<const DrawnPicture>> FrameMaker::Draw(Renderer& renderer,
                                                                     const Order& order,
                                                                     const v1::View& view) {
  AFAR_RETURN_IF_ERROR(renderer.SetView(view));
  // A recorded view that names its samples gets them all; any other gets one.
  const bool gathers = recording_ && order.view.view.settings().refine().samples() > 0;
  // A recording never depends on how long its frames took.
  renderer.SetMovingQuality(gathers ? Quality::kBest : governor_.quality());
  if (!recording_) renderer.SetLiveClock(shared_.LiveClock());
  const bool moves = renderer.samples() == 0;
  AFAR_RETURN_IF_ERROR(renderer.RenderFrame());
  if (moves && !recording_) governor_.Observe(MillisecondsSince(order.posted) / 1000);
  v1::VideoFrame& frame = slots_[order.frame_number % kSlots].frame;
  for (const StageTime& time : renderer.stage_times()) {
    AddStageTime(time.stage, time.milliseconds, frame);
  }
  if (gathers && !renderer.converged()) return nullptr;

  const Clock::time_point started = Clock::now();
  std::shared_ptr<DrawnPicture> picture = pictures_.Take();
  AFAR_RETURN_IF_ERROR(renderer.ReadNv12(picture->pixels));
  AddStageTime("yuv", MillisecondsSince(started), frame);
  picture->size = renderer.view().size();
  picture->samples = renderer.samples();
  picture->converged = renderer.converged();
  picture->only_animates = !picture->converged && picture->samples >= renderer.sample_target();
  return picture;
}

absl::StatusOr<std::shared_ptr<const DrawnPicture>> FrameMaker::TakeTurn(
    std::unique_ptr<Renderer> renderer, const Order& order, const v1::View& view) {
  // Others wait for the turn to end, even if it fails.
  absl::Cleanup give_up = [this] { seat_.EndTurn(nullptr, nullptr); };
  if (renderer == nullptr) renderer = std::make_unique<Renderer>(order.view.scene);
  AFAR_ASSIGN_OR_RETURN(std::shared_ptr<const DrawnPicture> picture, Draw(*renderer, order, view));
  std::move(give_up).Cancel();
  return seat_.EndTurn(std::move(renderer), picture) ? picture : nullptr;
}

absl::StatusOr<FrameMaker::Rendered> FrameMaker::Render(Order order) {
  const WaitingView& view = order.view;
  std::optional<v1::View> scaled;
  if (order.scale != 1) scaled = ScaledView(view.resolved, order.scale);
  if (seat_.MoveTo(view.scene, scaled ? *scaled : view.resolved)) frames_of_view_ = 0;
  const bool may_wait = order.on_drawn != nullptr;
  SharedRenders::Seat::Turn turn = seat_.Next(std::exchange(order.on_drawn, nullptr));
  if (turn.draws) {
    AFAR_ASSIGN_OR_RETURN(turn.picture,
                          TakeTurn(std::move(turn.renderer), order, scaled ? *scaled : view.view));
  }
  if (turn.picture == nullptr) return Rendered{.waits = may_wait && !turn.draws};

  const DrawnPicture& picture = *turn.picture;
  ++frames_of_view_;
  const bool converged =
      picture.converged &&
      (recording_ || frames_of_view_ >= std::min(picture.samples, kSharpeningFrames));
  Slot& slot = slots_[order.frame_number % kSlots];
  slot.picture = turn.picture;
  v1::VideoFrame& frame = slot.frame;
  frame.set_frame_number(order.frame_number);
  frame.set_view_number(view.number);
  *frame.mutable_size() = picture.size;
  *frame.mutable_view_size() = view.resolved.size();
  frame.set_samples(picture.samples);
  frame.set_converged(converged);
  frame.set_shared(turn.is_shared);
  const bool is_first = std::exchange(last_arrived_, view.arrived) != view.arrived;
  slot.view_arrived = is_first && !recording_ ? view.arrived : std::nullopt;
  return Rendered{.is_frame = true, .converged = converged, .only_animates = picture.only_animates};
}

absl::StatusOr<v1::VideoFrame> FrameMaker::Encode(uint64_t frame_number, bool keyframe,
                                                  uint64_t bitrate) {
  Slot& slot = slots_[frame_number % kSlots];
  v1::VideoFrame frame = std::exchange(slot.frame, {});
  const std::shared_ptr<const DrawnPicture> picture = std::exchange(slot.picture, nullptr);
  const Clock::time_point started = Clock::now();
  AFAR_ASSIGN_OR_RETURN(EncodedFrame encoded,
                        encoder_.Encode(picture->pixels, bitrate,
                                        {.keyframe = keyframe, .sharp = frame.converged()}));
  AddStageTime("encode", MillisecondsSince(started), frame);
  frame.set_data(std::move(encoded.data));
  frame.set_keyframe(encoded.keyframe);
  frame.set_bitrate(bitrate);
  metrics_.CountFrame(frame, CodecName(codec_));
  if (slot.view_arrived) {
    frame.set_server_milliseconds(static_cast<float>(MillisecondsSince(*slot.view_arrived)));
    metrics_.ObserveViewLatency(frame.server_milliseconds() / 1000);
  }
  return frame;
}

}  // namespace afar
