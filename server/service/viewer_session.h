#pragma once

#include <absl/status/status.h>
#include <absl/synchronization/mutex.h>

#include <deque>
#include <memory>
#include <optional>

#include "afar/v1/stream.pb.h"
#include "common/token_bucket.h"
#include "server/service/frame_maker.h"
#include "server/service/rate_control.h"
#include "server/service/service_context.h"
#include "server/service/stream_settings.h"
#include "server/service/view_queue.h"

namespace afar {

// One viewer's stream: decides which frame to draw, and when.
//
// Each event changes the state and calls Advance(), which starts whatever may now start: a read, a
// render, an encode, a write. There is at most one of each at a time, so a frame renders while the
// one before it is encoded. No method waits, and any thread may call them.
class ViewerSession final : public Call, public std::enable_shared_from_this<ViewerSession> {
 public:
  // The session calls it with its lock held, so it must not call back at once. Nothing is called
  // after Finish(). Messages stay valid until they are reported done.
  class Transport {
   public:
    virtual ~Transport() = default;
    virtual void Read(v1::StreamRequest& request) = 0;
    virtual void Write(const v1::StreamResponse& response) = 0;
    virtual void Finish(const absl::Status& status) = 0;
    // Makes a write fail that the client will never take.
    virtual void Cancel() = 0;
  };

  ViewerSession(ServiceContext& context, Caller caller, Transport& transport);

  void Start();

  // Without `ok` the client sends no more. The views that wait still get their frames.
  void OnRead(bool ok);
  void OnWritten(bool ok);

  void Abort(const absl::Status& why) override;
  void MoveAway(const absl::Status& why) override;
  void Tick() override;
  std::optional<v1::StreamActivity> activity() override;

 private:
  using Clock = std::chrono::steady_clock;

  // Messages, in viewer_session.cc.
  absl::Status Handle(v1::StreamRequest& request) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status Open(const v1::OpenStream& open) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void LoadScene(const std::string& name) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status TakeScene(SceneLibrary::ScenePointer scene) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status AcceptView(WaitingView view) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Acknowledge(uint64_t frame_number) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Advance() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void End() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  // Frames, in viewer_session_frames.cc.
  bool WantsFrame() const ABSL_SHARED_LOCKS_REQUIRED(mutex_);
  bool HasRoomForFrame() const ABSL_SHARED_LOCKS_REQUIRED(mutex_);
  void StartFrames() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Whether the next view is so likely to come that refining this one would only delay it.
  bool AwaitsNextView() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // With `has_waited`, another viewer has just drawn `view_`. That frame is taken even if there is
  // a newer view, or a viewer who always came second would get none.
  void PostRender(bool in_background, bool has_waited = false)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void RenderTask(bool in_background, bool has_waited, Clock::time_point posted);
  void EncodeTask(bool keyframe);
  // Queues the newest view again.
  absl::Status Redraw(bool whole) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void FreeMaker() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  // What time alone brings about, in viewer_session_upkeep.cc.
  absl::Status KeepAlive(Clock::time_point now) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status FollowServer() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status Rest(Clock::time_point now) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  ServiceContext& context_;
  const Caller caller_;
  Transport& transport_;
  const uint64_t number_ = ++context_.streams_begun;
  const std::shared_ptr<WorkQueue::Share> live_share_ = std::make_shared<WorkQueue::Share>();
  const std::shared_ptr<WorkQueue::Share> background_share_ = std::make_shared<WorkQueue::Share>();
  const std::shared_ptr<WorkQueue::Share> encode_share_ = std::make_shared<WorkQueue::Share>();

  absl::Mutex mutex_;  // Guards all that follows.
  Lease place_;
  TokenBucket messages_{kMaxMessageRate, kMaxMessageBurst};
  v1::StreamRequest request_;
  std::deque<v1::StreamResponse> outbox_;  // The first is being written.

  // Set by Open().
  StreamSettings settings_;
  std::optional<RateControl> rate_;
  std::optional<ViewQueue> views_;

  SceneLibrary::ScenePointer scene_;  // Null until it has loaded.
  uint64_t scene_generation_ = 0;
  uint64_t token_generation_ = 0;

  std::shared_ptr<FrameMaker> maker_;        // Null while the viewer is idle. A task shares it.
  std::shared_ptr<const WaitingView> view_;  // The one that is being drawn, or was last.
  double scale_ = 1;                         // Of `view_`.

  // How many frames have passed each point.
  uint64_t rendered_ = 0;
  uint64_t encoded_ = 0;
  uint64_t written_ = 0;
  uint64_t acknowledged_ = 0;

  uint64_t encoded_bytes_ = 0;
  v1::Size encoded_size_;  // Of the last frame.

  const Clock::time_point started_ = Clock::now();
  Clock::time_point last_heard_ = started_;
  Clock::time_point last_sent_ = started_;  // When the last write began.
  Clock::time_point last_heartbeat_ = started_;
  Clock::time_point last_frame_ = started_;
  Clock::time_point last_view_;
  Clock::time_point refine_after_;

  bool loading_ = false;
  bool reading_ = false;
  bool rendering_ = false;
  bool encoding_ = false;
  bool writing_ = false;
  bool has_alarm_ = false;

  bool unfinished_view_ = false;  // The renderer owes it more samples.
  bool wants_keyframe_ = false;
  bool client_done_ = false;
  absl::Status error_;
  bool finished_ = false;
};

}  // namespace afar
