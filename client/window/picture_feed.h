#pragma once

#include <absl/status/status.h>

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "client/video_decoder.h"
#include "client/video_stream.h"
#include "client/window/frame_statistics.h"

namespace afar {

// Receives, decodes and acknowledges a live stream's frames on a thread of its own, and keeps the
// newest picture. After a bad frame it asks for a keyframe.
class PictureFeed {
 public:
  struct News {
    std::optional<RgbPicture> picture;
    std::vector<FrameRecord> frames;
    std::string rejection;  // Why a view got no frame, until a later one gets one.
    absl::Status end;       // Not OK once nothing more will come.
  };

  // `stream` must outlive it. `wake` is called, on its thread, when there is news.
  PictureFeed(VideoStream& stream, VideoDecoder decoder, std::function<void()> wake);
  ~PictureFeed();

  // While paused it acknowledges nothing, so the server soon stops rendering.
  void SetPaused(bool paused);

  News Take();

 private:
  absl::Status Run();
  // False once it is to stop.
  bool WaitWhilePaused();
  absl::Status Show(v1::VideoFrame frame);

  VideoStream& stream_;
  VideoDecoder decoder_;
  const std::function<void()> wake_;
  uint64_t rejected_view_ = 0;
  bool asked_for_keyframe_ = false;
  int bad_keyframes_ = 0;  // Since the last good frame.

  std::mutex mutex_;
  std::condition_variable changed_;
  News news_;
  bool paused_ = false;
  bool stopping_ = false;

  std::thread thread_;
};

}  // namespace afar
