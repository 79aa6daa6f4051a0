// What happens to a stream as time passes: heartbeats, changes in the server, and rest.

#include <algorithm>

#include "common/status.h"
#include "server/runtime/log.h"
#include "server/service/viewer_session.h"

namespace afar {
namespace {

// How long a stream that has ended waits for its last write, so that the client learns the cause.
constexpr std::chrono::seconds kLastWriteGrace(1);

}  // namespace

void ViewerSession::Tick() {
  const absl::MutexLock lock(&mutex_);
  if (finished_) return;
  const Clock::time_point now = Clock::now();
  if (error_.ok()) error_ = KeepAlive(now);
  if (error_.ok() && scene_ != nullptr) error_ = FollowServer();
  if (error_.ok() && scene_ != nullptr) error_ = Rest(now);
  Advance();
  if (!error_.ok() && writing_ && now - last_sent_ > kLastWriteGrace) transport_.Cancel();
}

absl::Status ViewerSession::KeepAlive(Clock::time_point now) {
  const StreamTimes& times = context_.times;
  // A client that cannot be heard shows its life by taking what is written.
  const bool is_heard = !client_done_ && !(loading_ && scene_ == nullptr);
  if (is_heard ? now - last_heard_ > times.dead : writing_ && now - last_sent_ > times.dead) {
    context_.metrics.Count(Metrics::kTimedOutViewer);
    Log(LogLevel::kInfo, "viewer timed out", {{"caller", caller_.name}});
    return absl::DeadlineExceededError("the client has not answered the server's heartbeats");
  }
  const Clock::time_point quiet_since = is_heard ? std::min(last_heard_, last_sent_) : last_sent_;
  if (outbox_.empty() && now - std::max(quiet_since, last_heartbeat_) >= times.heartbeat) {
    last_heartbeat_ = now;
    outbox_.emplace_back().mutable_heartbeat();
  }
  return absl::OkStatus();
}

absl::Status ViewerSession::FollowServer() {
  const std::string& name = scene_->info().name();
  const uint64_t tokens = context_.gatekeeper->generation();
  if (std::exchange(token_generation_, tokens) != tokens) {
    AFAR_RETURN_IF_ERROR(context_.gatekeeper->StillAllows(caller_, name));
  }
  // A recording keeps its scene to the end.
  if (!settings_.recording && !loading_ && scene_generation_ != context_.scenes->generation()) {
    LoadScene(name);
  }
  return absl::OkStatus();
}

absl::Status ViewerSession::Rest(Clock::time_point now) {
  if (maker_ == nullptr || rendering_ || encoded_ < rendered_ || settings_.recording) {
    return absl::OkStatus();
  }
  // A picture that stays has time to cross a slow link whole.
  const bool all_arrived = !WantsFrame() && acknowledged_ == rendered_;
  if (all_arrived && scale_ < 1 && now - last_frame_ >= context_.times.rest) {
    scale_ = 1;
    return Redraw(/*whole=*/true);
  }
  if (now - last_frame_ < context_.times.idle) return absl::OkStatus();
  // A stalled viewer is still owed its view.
  if (views_->empty() && WantsFrame()) AFAR_RETURN_IF_ERROR(Redraw(/*whole=*/false));
  unfinished_view_ = false;
  FreeMaker();
  views_->Rest();
  return absl::OkStatus();
}

}  // namespace afar
