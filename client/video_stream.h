#pragma once

#include <absl/status/statusor.h>
#include <absl/time/time.h>

#include <cstdint>
#include <memory>

#include "afar/v1/service.pb.h"

namespace afar {

class Connection;
class StreamSession;

// One viewer's stream, from Client::OpenStream(): views go in and encoded frames come out. One
// thread may receive while others send. Sending never waits and reports no errors: once the stream
// has ended it does nothing, and ReceiveFrame() says why. Destroying an open stream cancels it.
//
// A thread of its own answers heartbeats. When a live stream loses its server, that thread
// reconnects as ClientOptions says, and resends the latest view. The caller sees only a pause and
// then a keyframe: the scene and the codec stay, and view and frame numbers count on.
class VideoStream {
 public:
  VideoStream(VideoStream&&) noexcept;
  VideoStream& operator=(VideoStream&&) noexcept;
  ~VideoStream();

  // The scene, the codec, the replica, and how many frames may go unacknowledged. It is a copy,
  // since a reconnect or a new pack changes it.
  v1::StreamOpened opened() const;

  // False while it reconnects, and after its end.
  bool connected() const;

  // How often it has opened again, and how often a new pack has replaced its scene.
  uint64_t reconnects() const;
  uint64_t scene_replacements() const;

  // Returns the number, from 1, by which frames name this view.
  uint64_t SendView(const v1::View& view);

  // Covers all earlier frames too. The server pauses while too many are unacknowledged.
  void Acknowledge(uint64_t frame_number);

  void RequestKeyframe();

  // The next frame. After two errors the stream goes on: DEADLINE_EXCEEDED if nothing came in time,
  // and INVALID_ARGUMENT if a live stream's view was rejected. With any other, ended() is true:
  // it is the server's final status, or OUT_OF_RANGE if that was OK.
  absl::StatusOr<v1::VideoFrame> ReceiveFrame(absl::Duration timeout = absl::InfiniteDuration());

  // Whether the stream is over and all of its frames have been received.
  bool ended() const;

  // Tells the server that the viewer is done, drops the frames still to come, and returns the final
  // status. Cancels the stream if that takes longer than `timeout`. Counts as receiving.
  absl::Status Close(absl::Duration timeout = absl::Seconds(10));

 private:
  friend class Client;

  static absl::StatusOr<VideoStream> Open(std::shared_ptr<Connection> connection,
                                          const v1::OpenStream& request);
  explicit VideoStream(std::unique_ptr<StreamSession> session);

  std::unique_ptr<StreamSession> session_;
};

}  // namespace afar
