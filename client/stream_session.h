#pragma once

#include <absl/status/statusor.h>

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "afar/v1/stream.pb.h"
#include "client/steady_time.h"

namespace afar {

class Connection;
class StreamCall;

// What stands behind a VideoStream, whose header has the rules: a thread that makes one call after
// another look like one stream. Internal to the library.
class StreamSession {
 public:
  struct State {
    bool connected = false;
    bool ended = false;
    uint64_t reconnects = 0;
    uint64_t scene_replacements = 0;
  };

  explicit StreamSession(v1::OpenStream request) : request_(std::move(request)) {}
  ~StreamSession();

  // Starts the thread, and waits for the first opening.
  absl::Status Open(std::shared_ptr<Connection> connection);

  State state() const;
  v1::StreamOpened opened() const;

  uint64_t SendView(const v1::View& view);
  void Acknowledge(uint64_t frame_number);
  void RequestKeyframe();

  // The next frame or rejection.
  absl::StatusOr<v1::StreamResponse> Receive(SteadyTime deadline);
  absl::Status Close(SteadyTime deadline);

 private:
  struct CallOutcome {
    absl::Status status;
    bool worked = false;  // The server opened it, and had more to say.
  };

  // On the thread.
  absl::Status RunCalls(std::shared_ptr<Connection> connection);
  CallOutcome RunCall(std::shared_ptr<Connection> connection);
  void Take(v1::StreamResponse response);

  // With the lock held.
  void Resume(v1::StreamOpened opened);
  void SendIfConnected(const v1::StreamRequest& request);

  v1::OpenStream request_;  // For the thread alone.

  mutable std::mutex mutex_;  // Guards all but the thread. It is taken before a call's own.
  std::condition_variable changed_;
  StreamCall* call_ = nullptr;  // Null between calls.
  State state_;
  std::optional<v1::StreamOpened> opened_;
  v1::StreamRequest latest_view_;
  uint64_t last_frame_ = 0;      // As the caller counts.
  uint64_t earlier_frames_ = 0;  // Of earlier calls: what the caller's count is ahead by.
  std::deque<v1::StreamResponse> inbox_;
  bool leaving_ = false;
  std::optional<absl::Status> final_status_;

  std::thread thread_;
};

}  // namespace afar
