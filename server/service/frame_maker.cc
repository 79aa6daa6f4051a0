#include "server/service/frame_maker.h"

#include <algorithm>

#include "common/status.h"
#include "renderer/view/scaled_view.h"
#include "server/encode/codec_names.h"
#include "server/runtime/log.h"

namespace afar {
namespace {

using Clock = std::chrono::steady_clock;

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

FrameMaker::FrameMaker(const StreamSettings& settings, Metrics& metrics)
    : recording_(settings.recording),
      codec_(settings.encoder.codec),
      metrics_(metrics),
      governor_(settings.frames_per_second),
      encoder_(settings.encoder,
               {.frames_per_second = settings.frames_per_second,
                .recording = settings.recording,
                .on_fallback = [&metrics](const std::string& why) {
                  Log(LogLevel::kWarn, "a stream is encoded in software", {{"cause", why}});
                  metrics.Count(Metrics::kEncoderFallback);
                }}) {}

absl::StatusOr<FrameMaker::Rendered> FrameMaker::Render(uint64_t frame_number,
                                                        const WaitingView& view, double scale,
                                                        Clock::time_point posted) {
  if (scene_ != view.scene) renderer_.emplace(scene_ = view.scene);
  AFAR_RETURN_IF_ERROR(
      renderer_->SetView(scale == 1 ? view.view : ScaledView(view.resolved, scale)));
  // A recorded view that names its samples gets them all; any other gets one.
  const bool gathers = recording_ && view.view.settings().refine().samples() > 0;
  // A recording never depends on how long its frames took.
  renderer_->SetMovingQuality(gathers ? Quality::kBest : governor_.quality());
  if (!recording_) renderer_->SetLiveClock(MillisecondsSince(started_) / 1000);
  const bool moves = renderer_->samples() == 0;
  AFAR_RETURN_IF_ERROR(renderer_->RenderFrame());
  if (moves && !recording_) governor_.Observe(MillisecondsSince(posted) / 1000);
  Slot& slot = slots_[frame_number % kSlots];
  v1::VideoFrame& frame = slot.frame;
  for (const StageTime& time : renderer_->stage_times()) {
    AddStageTime(time.stage, time.milliseconds, frame);
  }
  if (gathers && !renderer_->converged()) return Rendered();

  const Clock::time_point started = Clock::now();
  AFAR_RETURN_IF_ERROR(renderer_->ReadNv12(slot.picture));
  AddStageTime("yuv", MillisecondsSince(started), frame);
  frame.set_frame_number(frame_number);
  frame.set_view_number(view.number);
  *frame.mutable_size() = renderer_->view().size();
  *frame.mutable_view_size() = view.resolved.size();
  frame.set_samples(renderer_->samples());
  frame.set_converged(renderer_->converged());
  const bool is_first = std::exchange(last_arrived_, view.arrived) != view.arrived;
  slot.view_arrived = is_first && !recording_ ? view.arrived : std::nullopt;
  return Rendered{
      .is_frame = true,
      .converged = frame.converged(),
      .only_animates = !frame.converged() && frame.samples() >= renderer_->sample_target()};
}

absl::StatusOr<v1::VideoFrame> FrameMaker::Encode(uint64_t frame_number, bool keyframe,
                                                  uint64_t bitrate) {
  Slot& slot = slots_[frame_number % kSlots];
  v1::VideoFrame frame = std::exchange(slot.frame, {});
  const Clock::time_point started = Clock::now();
  AFAR_ASSIGN_OR_RETURN(
      EncodedFrame encoded,
      encoder_.Encode(slot.picture, bitrate, {.keyframe = keyframe, .sharp = frame.converged()}));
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
