// When a stream's frames are rendered and encoded.

#include <algorithm>

#include "common/status.h"
#include "server/service/viewer_session.h"

namespace afar {
namespace {

constexpr uint32_t kBacklogWindow = 2;

}  // namespace

bool ViewerSession::WantsFrame() const {
  if (!views_) return false;
  if (!views_->empty()) return true;
  if (settings_.recording) return unfinished_view_;
  // Any frame that has yet to start encoding can be the keyframe.
  const bool none_to_come = rendered_ == encoded_ + (encoding_ ? 1 : 0);
  return !client_done_ && maker_ != nullptr &&
         (unfinished_view_ || (wants_keyframe_ && none_to_come));
}

bool ViewerSession::HasRoomForFrame() const {
  // A client that has closed its side cannot acknowledge, and one that acknowledges without reading
  // must not fill the outbox.
  const uint64_t delivered = client_done_ ? written_ : std::min(written_, acknowledged_);
  const uint32_t window =
      rate_->has_backlog() && !settings_.recording ? kBacklogWindow : settings_.Window();
  return rendered_ - encoded_ < FrameMaker::kSlots && rendered_ - delivered < window;
}

void ViewerSession::StartFrames() {
  if (!encoding_ && encoded_ < rendered_) {
    encoding_ = true;
    context_.encode_queue.Post(
        [self = shared_from_this(), keyframe = std::exchange(wants_keyframe_, false)] {
          self->EncodeTask(keyframe);
        },
        encode_share_);
  }
  if (!rendering_ && WantsFrame() && HasRoomForFrame() && !AwaitsNextView()) {
    rendering_ = true;
    PostRender(view_ != nullptr && view_->is_slow);
  }
}

bool ViewerSession::AwaitsNextView() {
  if (settings_.recording || !views_->empty() || Clock::now() >= refine_after_) return false;
  if (std::exchange(has_alarm_, true)) return true;
  context_.alarms.Set(refine_after_, [weak = weak_from_this()] {
    const std::shared_ptr<ViewerSession> self = weak.lock();
    if (self == nullptr) return;
    const absl::MutexLock lock(&self->mutex_);
    self->has_alarm_ = false;
    self->Advance();
  });
  return true;
}

void ViewerSession::PostRender(bool in_background, bool has_waited) {
  WorkQueue& queue = in_background ? context_.background_queue : context_.live_queue;
  queue.Post([self = shared_from_this(), in_background, has_waited,
              posted = Clock::now()] { self->RenderTask(in_background, has_waited, posted); },
             in_background ? background_share_ : live_share_);
}

void ViewerSession::RenderTask(bool in_background, bool has_waited, Clock::time_point posted) {
  // The view is chosen only now, so that it is the newest even if the task had to queue.
  absl::ReleasableMutexLock before(&mutex_);
  if (!error_.ok()) return;
  if (views_->empty() && (view_ == nullptr || (maker_ == nullptr && !unfinished_view_))) {
    // A new scene has refused the view that waited.
    rendering_ = false;
    return Advance();
  }
  if (!views_->empty() && !has_waited && !(settings_.recording && unfinished_view_)) {
    view_ = std::make_shared<const WaitingView>(
        rate_->scale() == 1 ? views_->PopToShare(view_.get()) : views_->Pop());
    unfinished_view_ = true;
    rate_->SetDemand(view_->pixels(), settings_.BitrateFor(view_->pixels()));
    scale_ = view_->whole ? 1 : rate_->scale();
  }
  if (view_->is_slow != in_background) return PostRender(!in_background);
  if (maker_ == nullptr) {
    maker_ = std::make_shared<FrameMaker>(settings_, context_.metrics, context_.renders);
  }
  const std::shared_ptr<FrameMaker> maker = maker_;
  const std::shared_ptr<const WaitingView> view = view_;
  FrameMaker::Order order = {rendered_ + 1, *view, scale_, posted};
  if (!has_waited) {
    order.on_drawn = [self = shared_from_this(), in_background] {
      const absl::MutexLock lock(&self->mutex_);
      // This is another viewer's thread, so a failure must stay with this one.
      self->error_.Update(WithoutExceptions([&] {
        self->PostRender(in_background, /*has_waited=*/true);
        return absl::OkStatus();
      }));
    };
  }
  before.Release();

  FrameMaker::Rendered result;
  const absl::Status status = WithoutExceptions([&]() -> absl::Status {
    AFAR_ASSIGN_OR_RETURN(result, maker->Render(std::move(order)));
    return absl::OkStatus();
  });
  if (result.waits) return;

  const absl::MutexLock after(&mutex_);
  error_.Update(status);
  rendering_ = false;
  last_frame_ = Clock::now();
  unfinished_view_ = settings_.recording ? !result.is_frame : !result.converged;
  if (result.only_animates) {
    refine_after_ = posted + Clock::duration(std::chrono::seconds(1)) / settings_.frames_per_second;
  }
  if (result.is_frame) ++rendered_;
  Advance();
}

void ViewerSession::EncodeTask(bool keyframe) {
  absl::ReleasableMutexLock before(&mutex_);
  if (!error_.ok()) return;
  const std::shared_ptr<FrameMaker> maker = maker_;
  const uint64_t number = encoded_ + 1;
  const uint64_t bitrate = rate_->bitrate();
  before.Release();

  v1::VideoFrame frame;
  const absl::Status status = WithoutExceptions([&]() -> absl::Status {
    AFAR_ASSIGN_OR_RETURN(frame, maker->Encode(number, keyframe, bitrate));
    return absl::OkStatus();
  });

  const absl::MutexLock after(&mutex_);
  error_.Update(status);
  encoding_ = false;
  if (error_.ok()) {
    const std::chrono::duration<double> now = Clock::now() - started_;
    if (!settings_.recording && !client_done_) {
      rate_->OnSent(number, frame.data().size(), now.count());
    }
    ++encoded_;
    encoded_bytes_ += frame.data().size();
    encoded_size_ = frame.size();
    *outbox_.emplace_back().mutable_frame() = std::move(frame);
  }
  Advance();
}

absl::Status ViewerSession::Redraw(bool whole) {
  if (views_->empty() && view_ == nullptr) return absl::OkStatus();
  WaitingView again = views_->empty() ? WaitingView(*view_) : views_->Pop();
  again.arrived.reset();
  again.whole = whole;
  return AcceptView(std::move(again));
}

void ViewerSession::FreeMaker() {
  if (maker_ == nullptr) return;
  // Freeing frame buffers and closing an encoder take too long to do under the lock.
  context_.encode_queue.Post(
      [maker = std::exchange(maker_, nullptr), &freed = context_.has_freed_memory]() mutable {
        maker.reset();
        freed = true;
      });
}

}  // namespace afar
