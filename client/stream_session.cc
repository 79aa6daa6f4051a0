#include "client/stream_session.h"

#include <absl/strings/match.h>

#include <random>
#include <system_error>

#include "client/backoff.h"
#include "client/stream_call.h"
#include "common/retry_hint.h"
#include "common/status.h"

namespace afar {
namespace {

// In messages, and far above a server's window of frames. Beyond it the server is held back.
constexpr size_t kInboxSize = 256;

// Whether another call might fare better.
bool IsPassing(const absl::Status& status) {
  switch (status.code()) {
    case absl::StatusCode::kUnavailable:
    case absl::StatusCode::kDeadlineExceeded:  // The server missed our heartbeats.
    case absl::StatusCode::kCancelled:         // By a server that stops, or by a proxy.
      return true;
    case absl::StatusCode::kResourceExhausted:
      return RetryHint(status).has_value();
    case absl::StatusCode::kInternal:
    case absl::StatusCode::kUnknown:
      // gRPC's words for a call that was cut off with no status.
      return absl::StrContains(status.message(), "RST_STREAM") ||
             absl::StrContains(status.message(), "Stream removed");
    default:
      return false;
  }
}

}  // namespace

StreamSession::~StreamSession() {
  {
    const std::lock_guard lock(mutex_);
    leaving_ = true;
    if (call_ != nullptr) call_->Cancel();
    changed_.notify_all();
  }
  if (thread_.joinable()) thread_.join();
}

absl::Status StreamSession::Open(std::shared_ptr<Connection> connection) {
  const SteadyTime deadline = After(SteadyNow(), connection->options().call_timeout);
  try {
    thread_ = std::thread([this, first = std::move(connection)]() mutable {
      absl::Status status = RunCalls(std::move(first));
      const std::lock_guard lock(mutex_);
      final_status_ = std::move(status);
      changed_.notify_all();
    });
  } catch (const std::system_error& error) {
    return absl::ResourceExhaustedError(absl::StrCat("cannot start a thread: ", error.what()));
  }
  std::unique_lock lock(mutex_);
  changed_.wait_until(lock, deadline, [this] { return opened_ || final_status_; });
  if (opened_) return absl::OkStatus();
  if (!final_status_) {
    return absl::DeadlineExceededError("the server did not open the stream in time");
  }
  return final_status_->ok() ? absl::InternalError("the server did not open the stream")
                             : *final_status_;
}

absl::Status StreamSession::RunCalls(std::shared_ptr<Connection> connection) {
  const ClientOptions options = connection->options();
  const bool may_reconnect = options.reconnect && request_.pacing() != v1::PACING_EVERY_VIEW;
  Backoff backoff(options.first_backoff, options.max_backoff, std::random_device()());
  std::optional<SteadyTime> give_up_at;
  while (true) {
    const CallOutcome outcome = RunCall(connection);
    if (!may_reconnect || !IsPassing(outcome.status)) return outcome.status;
    if (const std::lock_guard lock(mutex_); leaving_ || !opened_) return outcome.status;
    // A server that opens streams only to drop them is not called ever faster, or for ever.
    if (outcome.worked || !give_up_at) {
      backoff.Reset();
      give_up_at = After(SteadyNow(), options.give_up_after);
    }
    const auto hint = RetryHint(outcome.status);
    const SteadyTime next_call =
        After(SteadyNow(), backoff.Next()) + hint.value_or(std::chrono::milliseconds(0));
    if (next_call > *give_up_at) {
      const absl::Status last = WithSubject("gave up reconnecting", outcome.status);
      return hint ? WithRetryHint(last, *hint) : last;
    }
    connection = connection->Another();
    std::unique_lock lock(mutex_);
    if (changed_.wait_until(lock, next_call, [this] { return leaving_; })) return absl::OkStatus();
  }
}

StreamSession::CallOutcome StreamSession::RunCall(std::shared_ptr<Connection> connection) {
  StreamCall call(std::move(connection), request_);
  {
    const std::lock_guard lock(mutex_);
    call_ = &call;
    if (leaving_) call.Cancel();
  }
  CallOutcome outcome;
  bool was_opened = false;
  while (std::optional<v1::StreamResponse> response = call.Next()) {
    outcome.worked = was_opened;
    was_opened = was_opened || response->has_opened();
    Take(*std::move(response));
  }
  const std::lock_guard lock(mutex_);
  // To leave while reconnecting is no fault.
  if (!leaving_ || state_.connected) outcome.status = call.status();
  call_ = nullptr;
  state_.connected = false;
  return outcome;
}

void StreamSession::Take(v1::StreamResponse response) {
  std::unique_lock lock(mutex_);
  // Other kinds of message are heartbeats, or come from a newer server.
  if (response.has_frame() || response.has_rejected()) {
    changed_.wait(lock, [this] { return inbox_.size() < kInboxSize || leaving_; });
    if (response.has_frame()) {
      last_frame_ = earlier_frames_ + response.frame().frame_number();
      response.mutable_frame()->set_frame_number(last_frame_);
    }
    if (!leaving_) inbox_.push_back(std::move(response));
  } else if (response.has_opened() && !state_.connected && !leaving_) {
    Resume(std::move(*response.mutable_opened()));
  } else if (response.has_scene_replaced() && opened_) {
    *opened_->mutable_scene() = response.scene_replaced().scene();
    ++state_.scene_replacements;
  } else {
    return;
  }
  changed_.notify_all();
}

void StreamSession::Resume(v1::StreamOpened opened) {
  // The next replica may have other scenes and codecs, but the caller's decoder stays.
  if (request_.scene().empty()) request_.set_scene(opened.scene().name());
  request_.clear_codecs();
  request_.add_codecs(opened.codec());

  if (opened_) ++state_.reconnects;
  opened_ = std::move(opened);
  state_.connected = true;
  earlier_frames_ = last_frame_;
  if (latest_view_.has_view()) SendIfConnected(latest_view_);
}

void StreamSession::SendIfConnected(const v1::StreamRequest& request) {
  if (state_.connected) call_->Send(request);
}

StreamSession::State StreamSession::state() const {
  const std::lock_guard lock(mutex_);
  State state = state_;
  state.ended = final_status_ && inbox_.empty();
  return state;
}

v1::StreamOpened StreamSession::opened() const {
  const std::lock_guard lock(mutex_);
  return opened_.value_or(v1::StreamOpened());
}

uint64_t StreamSession::SendView(const v1::View& view) {
  const std::lock_guard lock(mutex_);
  v1::ViewUpdate& update = *latest_view_.mutable_view();
  update.set_view_number(update.view_number() + 1);
  *update.mutable_view() = view;
  SendIfConnected(latest_view_);
  return update.view_number();
}

void StreamSession::Acknowledge(uint64_t frame_number) {
  const std::lock_guard lock(mutex_);
  if (frame_number <= earlier_frames_) return;
  v1::StreamRequest request;
  request.mutable_ack()->set_frame_number(frame_number - earlier_frames_);
  SendIfConnected(request);
}

void StreamSession::RequestKeyframe() {
  v1::StreamRequest request;
  request.mutable_keyframe();
  const std::lock_guard lock(mutex_);
  SendIfConnected(request);  // A new call starts with one anyway.
}

absl::StatusOr<v1::StreamResponse> StreamSession::Receive(SteadyTime deadline) {
  std::unique_lock lock(mutex_);
  changed_.wait_until(lock, deadline, [this] { return !inbox_.empty() || final_status_; });
  if (!inbox_.empty()) {
    if (inbox_.size() == kInboxSize) changed_.notify_all();
    v1::StreamResponse response = std::move(inbox_.front());
    inbox_.pop_front();
    return response;
  }
  if (!final_status_) return absl::DeadlineExceededError("the server sent nothing in time");
  if (final_status_->ok()) return absl::OutOfRangeError("the server ended the stream");
  return *final_status_;
}

absl::Status StreamSession::Close(SteadyTime deadline) {
  std::unique_lock lock(mutex_);
  leaving_ = true;
  inbox_.clear();
  if (state_.connected) {
    call_->EndWrites();
  } else if (call_ != nullptr) {
    call_->Cancel();
  }
  changed_.notify_all();
  changed_.wait_until(lock, deadline, [this] { return final_status_.has_value(); });
  if (final_status_) return *final_status_;
  if (call_ != nullptr) call_->Cancel();
  return absl::DeadlineExceededError("the server did not end the stream in time");
}

}  // namespace afar
