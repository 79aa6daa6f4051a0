// A stream's messages, from its start to its end.

#include "server/service/viewer_session.h"

#include <algorithm>

#include "common/retry_hint.h"
#include "common/status.h"
#include "server/runtime/log.h"

namespace afar {
namespace {

// Reading pauses here, so that a client that sends bad views and never reads costs little memory.
constexpr size_t kMaxOutbox = 32;

// Views that come closer together than this are one movement of the camera.
constexpr std::chrono::milliseconds kLongestMovingGap(120);

}  // namespace

ViewerSession::ViewerSession(ServiceContext& context, Caller caller, Transport& transport)
    : context_(context),
      caller_(std::move(caller)),
      transport_(transport),
      place_(context.viewers) {}

void ViewerSession::Start() {
  const absl::MutexLock lock(&mutex_);
  if (context_.closed) {
    error_.Update(absl::UnavailableError("the server is shutting down"));
  } else if (!finished_ && !place_.Resize(1)) {
    error_.Update(ServiceContext::Busy(
        absl::StrCat("the server has its limit of ", context_.viewers.limit(), " viewers")));
  }
  Advance();
}

void ViewerSession::OnRead(bool ok) {
  const absl::MutexLock lock(&mutex_);
  reading_ = false;
  client_done_ = !ok;
  last_heard_ = Clock::now();
  if (ok && error_.ok()) error_ = WithoutExceptions([this] { return Handle(request_); });
  Advance();
}

void ViewerSession::OnWritten(bool ok) {
  const absl::MutexLock lock(&mutex_);
  writing_ = false;
  if (outbox_.front().has_frame()) ++written_;
  outbox_.pop_front();
  if (!ok) error_.Update(absl::CancelledError("the viewer has gone"));
  Advance();
}

void ViewerSession::Abort(const absl::Status& why) {
  const absl::MutexLock lock(&mutex_);
  error_.Update(why);
  Advance();
}

void ViewerSession::MoveAway(const absl::Status& why) {
  const absl::MutexLock lock(&mutex_);
  if (settings_.recording) return;
  error_.Update(why);
  Advance();
}

std::optional<v1::StreamActivity> ViewerSession::activity() {
  const absl::MutexLock lock(&mutex_);
  if (scene_ == nullptr) return std::nullopt;
  v1::StreamActivity stream;
  stream.set_number(number_);
  stream.set_caller(caller_.name);
  stream.set_scene(scene_->info().name());
  stream.set_codec(settings_.encoder.codec);
  *stream.mutable_size() = encoded_size_;
  stream.set_age_seconds(std::chrono::duration<double>(Clock::now() - started_).count());
  stream.set_frames(encoded_);
  stream.set_video_bytes(encoded_bytes_);
  stream.set_recording(settings_.recording);
  stream.set_idle(maker_ == nullptr);
  stream.set_limited(rate_->is_limited());
  return stream;
}

absl::Status ViewerSession::Handle(v1::StreamRequest& request) {
  if (messages_.Take(last_heard_).count() > 0) {
    return absl::ResourceExhaustedError(
        absl::StrCat("a stream takes at most ", kMaxMessageRate, " messages a second"));
  }
  if (request.has_heartbeat()) return absl::OkStatus();
  if (request.has_open() == views_.has_value()) {
    return absl::FailedPreconditionError("a stream must start with 'open', and have it only once");
  }
  if (request.has_open()) return Open(request.open());
  if (request.has_view()) {
    const Clock::duration gap = last_heard_ - std::exchange(last_view_, last_heard_);
    refine_after_ = last_heard_ + (gap < kLongestMovingGap ? 2 * gap : Clock::duration());
    return AcceptView({.number = request.view().view_number(),
                       .view = std::move(*request.mutable_view()->mutable_view()),
                       .arrived = last_heard_});
  }
  if (request.has_ack()) Acknowledge(request.ack().frame_number());
  if (!request.has_keyframe()) return absl::OkStatus();
  wants_keyframe_ = true;
  return maker_ == nullptr && views_->empty() ? Redraw(/*whole=*/true) : absl::OkStatus();
}

absl::Status ViewerSession::Open(const v1::OpenStream& open) {
  AFAR_ASSIGN_OR_RETURN(settings_, StreamSettings::From(open, context_.encoders));
  rate_.emplace(settings_.RateOptions());
  views_.emplace(context_, /*keeps_all=*/settings_.recording);
  LoadScene(open.scene());
  return absl::OkStatus();
}

void ViewerSession::LoadScene(const std::string& name) {
  loading_ = true;
  scene_generation_ = context_.scenes->generation();
  const auto receive = [weak = weak_from_this()](absl::StatusOr<SceneLibrary::ScenePointer> scene) {
    const std::shared_ptr<ViewerSession> self = weak.lock();
    if (self == nullptr) return;
    const absl::MutexLock lock(&self->mutex_);
    self->loading_ = false;
    if (self->error_.ok() && !self->finished_) {
      self->error_ = scene.ok() ? self->TakeScene(*std::move(scene)) : scene.status();
    }
    self->Advance();
  };
  context_.scenes->Load(name, caller_, receive);
}

absl::Status ViewerSession::TakeScene(SceneLibrary::ScenePointer scene) {
  if (scene == scene_) return absl::OkStatus();
  if (std::exchange(scene_, std::move(scene)) != nullptr) {
    *outbox_.emplace_back().mutable_scene_replaced()->mutable_scene() = scene_->info();
    return Redraw(/*whole=*/false);
  }
  last_heard_ = Clock::now();  // Nothing was read while it loaded.
  Log(LogLevel::kDebug, "stream opened",
      {{"caller", caller_.name}, {"scene", scene_->info().name()}});
  v1::StreamOpened& opened = *outbox_.emplace_back().mutable_opened();
  *opened.mutable_scene() = scene_->info();
  opened.set_codec(settings_.encoder.codec);
  opened.set_max_unacknowledged_frames(settings_.Window());
  opened.set_backend(BackendName(scene_->backend().kind));
  opened.set_encoder(EncoderName(settings_.encoder));
  opened.set_instance(context_.instance);
  return absl::OkStatus();
}

absl::Status ViewerSession::AcceptView(WaitingView view) {
  const uint64_t number = view.number;
  absl::Status status = views_->Push(std::move(view), scene_);
  if (status.ok()) return absl::OkStatus();
  // A viewer who gets no picture here at all does better to try again, perhaps at another replica.
  if (RetryHint(status) && (maker_ == nullptr || settings_.recording)) return status;
  context_.metrics.Count(Metrics::kRejectedView);
  if (settings_.recording) return WithSubject(absl::StrCat("view ", number), status);
  v1::ViewRejected& rejected = *outbox_.emplace_back().mutable_rejected();
  rejected.set_view_number(number);
  rejected.set_message(std::string(status.message()));
  return absl::OkStatus();
}

void ViewerSession::Acknowledge(uint64_t frame_number) {
  // A frame that is not yet encoded cannot have arrived.
  acknowledged_ = std::clamp(frame_number, acknowledged_, encoded_);
  const double scale = rate_->scale();
  const std::chrono::duration<double> now = last_heard_ - started_;
  const std::optional<double> delay = rate_->OnAcknowledged(acknowledged_, now.count());
  if (delay && !settings_.recording) context_.metrics.ObserveDelivery(*delay);
  if (rate_->scale() != scale) context_.metrics.Count(Metrics::kResolutionChange);
}

void ViewerSession::Advance() {
  if (finished_) return;
  const bool all_answered =
      client_done_ && !loading_ && !rendering_ && !WantsFrame() && rendered_ == written_;
  if (!error_.ok() || (all_answered && outbox_.empty())) return End();
  const bool awaits_scene = loading_ && scene_ == nullptr;
  if (!reading_ && !client_done_ && !awaits_scene && outbox_.size() < kMaxOutbox) {
    reading_ = true;
    transport_.Read(request_);
  }
  if (!writing_ && !outbox_.empty()) {
    writing_ = true;
    last_sent_ = Clock::now();
    transport_.Write(outbox_.front());
  }
  StartFrames();
}

// The place and the memory come free at once, though the client may never take the last write.
void ViewerSession::End() {
  FreeMaker();
  views_.reset();
  view_.reset();
  place_.Release();
  // Freeing the last user's scene takes too long for a reaction.
  if (scene_ != nullptr) context_.encode_queue.Post([scene = std::exchange(scene_, nullptr)] {});
  if (writing_) return;
  finished_ = true;
  outbox_.clear();
  transport_.Finish(error_);
}

}  // namespace afar
