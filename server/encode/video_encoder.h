#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "afar/v1/stream.pb.h"
#include "common/ffmpeg.h"
#include "server/encode/encoder_traits.h"
#include "server/encode/jpeg_quality.h"
#include "server/encode/video_settings.h"

namespace afar {

struct Nv12Picture;

// A codec, and where it is encoded. Any number of encoders may share one.
struct EncoderDevice {
  v1::Codec codec = v1::CODEC_H264;
  EncoderKind kind = EncoderKind::kSoftware;
  std::shared_ptr<AVBufferRef> hardware;  // FFmpeg's device; null for software.
  bool holds_pictures = false;            // The pictures are rendered into this GPU's memory.
};

// FFmpeg's name, such as "libx264"; "none" if that kind of device has no encoder of the codec.
const char* EncoderName(const EncoderDevice& device);

struct EncodedFrame {
  std::string data;  // One access unit, in the form that v1::Codec states.
  bool keyframe = false;
};

// Encodes pictures of one size without reordering: one frame out for each one in, from the encoder
// and from any decoder. One thread uses it at a time.
class VideoEncoder {
 public:
  struct Wishes {
    bool keyframe = false;  // The first frame always is one.
    bool sharp = false;     // It will stay on the screen, so spend what the bitrate allows.
  };

  static absl::StatusOr<VideoEncoder> Open(const EncoderDevice& device,
                                           const VideoSettings& settings);

  const EncoderDevice& device() const { return device_; }
  const EncoderTraits& traits() const { return *traits_; }
  const VideoSettings& settings() const { return settings_; }

  // From the next frame on. Not for an encoder whose RateChange is kReopen.
  void SetBitrate(uint64_t bitrate);

  // It is done with `picture` when it returns.
  absl::StatusOr<EncodedFrame> Encode(const Nv12Picture& picture, const Wishes& wishes);

 private:
  VideoEncoder(EncoderDevice device, const EncoderTraits& traits, const VideoSettings& settings)
      : device_(std::move(device)), traits_(&traits), settings_(settings) {}

  absl::Status MakeSurfacePool();

  // A frame that points at the picture, or at a host copy if the encoder cannot reach its memory.
  absl::StatusOr<AvFramePtr> Borrow(const Nv12Picture& picture);
  // The same picture in the encoder's own format.
  absl::StatusOr<AvFramePtr> Convert(AvFramePtr source) const;

  absl::StatusOr<EncodedFrame> EncodeJpeg(AVFrame& frame, bool sharp);
  absl::StatusOr<EncodedFrame> Submit(AVFrame& frame);

  EncoderDevice device_;
  const EncoderTraits* traits_;
  VideoSettings settings_;
  AvCodecContextPtr context_;
  std::vector<uint8_t> host_copy_;
  JpegQuality jpeg_quality_;
  bool just_cut_ = false;  // The bitrate has fallen steeply since the last frame.
  int64_t frames_ = 0;
};

}  // namespace afar
