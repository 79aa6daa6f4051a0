#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "server/encode/video_encoder.h"

namespace afar {

// One stream's video. Where hardware refuses (it has run out of sessions, or the picture is too
// small for it), software of the same codec stands in until the size changes or Release(). One
// thread uses it at a time.
class StreamEncoder {
 public:
  struct Options {
    uint32_t frames_per_second = 30;
    bool recording = false;
    // Called inside Encode() each time that software takes over, with the hardware's refusal.
    std::function<void(const std::string& why)> on_fallback;
  };

  StreamEncoder(EncoderDevice device, Options options);

  // Starts afresh, with a keyframe, at a change of size and after Release(). `bitrate`, in bits per
  // second, is a ceiling and may differ at every call.
  absl::StatusOr<EncodedFrame> Encode(const Nv12Picture& picture, uint64_t bitrate,
                                      const VideoEncoder::Wishes& wishes);

  // Frees the encoder, its threads and any hardware session, for an idle viewer.
  void Release();

 private:
  // Opens an encoder on `device` if none is open, or if the open one will not do.
  absl::StatusOr<EncodedFrame> EncodeOn(const EncoderDevice& device, const Nv12Picture& picture,
                                        uint64_t bitrate, const VideoEncoder::Wishes& wishes);

  // Passes on a new bitrate if it is worth its cost. Returns false if that takes a new encoder.
  bool Follow(uint64_t bitrate, bool keyframe);

  // In place of a frame that is far too large, a keyframe from a new encoder with a floor under its
  // quantiser. The frame stands if that saves little.
  absl::StatusOr<EncodedFrame> Shrink(EncodedFrame frame, const Nv12Picture& picture,
                                      double limit_bytes);

  EncoderDevice device_;
  Options options_;
  std::optional<VideoEncoder> encoder_;
  uint32_t floor_frames_ = 0;   // Until the quantiser's floor is lifted.
  uint32_t futile_frames_ = 0;  // Until Shrink() is tried again, after it has failed.
  double excess_bytes_ = 0;     // What recent frames took beyond their share.
  bool was_sharp_ = false;
};

}  // namespace afar
