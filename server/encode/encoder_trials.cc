#include "server/encode/encoder_trials.h"

#include <algorithm>

extern "C" {
#include <libavutil/hwcontext.h>
}

#include "common/status.h"
#include "renderer/post/nv12_picture.h"
#include "server/encode/cuda_context.h"
#include "server/encode/ffmpeg_log.h"

namespace afar {
namespace {

// Above the smallest size of any hardware encoder.
constexpr VideoSettings kHardwareTrial = {.width = 320, .height = 240, .bitrate = 1'000'000};
constexpr VideoSettings kSoftwareTrial = {.width = 64, .height = 64, .bitrate = 1'000'000};

absl::StatusOr<EncoderDevice> OpenDevice(EncoderKind kind, const Backend& backend) {
  EncoderDevice device = {.kind = kind};
  if (kind == EncoderKind::kNvenc) {
    AFAR_ASSIGN_OR_RETURN(device.hardware,
                          OpenPrimaryCudaContext(std::max(backend.cuda_ordinal, 0)));
    device.holds_pictures = backend.cuda_ordinal >= 0;
  } else if (kind == EncoderKind::kVaapi) {
    const FfmpegLog log;
    AVBufferRef* opened = nullptr;
    // Left to itself, FFmpeg would try the X display too.
    AVDictionary* options = nullptr;
    av_dict_set(&options, "connection_type", "drm", 0);
    const int result = av_hwdevice_ctx_create(&opened, AV_HWDEVICE_TYPE_VAAPI, nullptr, options, 0);
    av_dict_free(&options);
    if (result == AVERROR_EXTERNAL) return absl::UnavailableError("/dev/dri has no VA-API device");
    AFAR_RETURN_IF_ERROR(log.Check(result, "open a VA-API device"));
    device.hardware = AvBufferPtr(opened);
  }
  return device;
}

absl::StatusOr<Nv12Picture> GreyPicture(const VideoSettings& trial, Device& device) {
  Nv12Picture picture = {
      .width = trial.width, .height = trial.height, .stride = trial.width, .device = &device};
  const std::vector<uint32_t> grey(picture.bytes() / sizeof(uint32_t), 0x80808080);
  AFAR_ASSIGN_OR_RETURN(picture.words, DeviceArray<uint32_t>::Copy(device, SpanOf(grey)));
  AFAR_RETURN_IF_ERROR(device.Finish());
  return picture;
}

}  // namespace

const absl::StatusOr<EncoderDevice>& EncoderTrials::Open(EncoderKind kind) {
  if (!devices_.contains(kind)) devices_.emplace(kind, OpenDevice(kind, backend_));
  return devices_.at(kind);
}

absl::StatusOr<EncoderDevice> EncoderTrials::Try(v1::Codec codec, EncoderKind kind) {
  absl::StatusOr<EncoderDevice> device = Open(kind);
  if (!device.ok()) return device;
  device->codec = codec;
  const VideoSettings& trial = kind == EncoderKind::kSoftware ? kSoftwareTrial : kHardwareTrial;
  AFAR_ASSIGN_OR_RETURN(const Nv12Picture picture, GreyPicture(trial, *backend_.device));
  AFAR_ASSIGN_OR_RETURN(VideoEncoder encoder, VideoEncoder::Open(*device, trial));
  for (const bool keyframe : {true, false, true}) {
    AFAR_ASSIGN_OR_RETURN(const EncodedFrame frame,
                          encoder.Encode(picture, {.keyframe = keyframe}));
    if (keyframe && !frame.keyframe) return absl::InternalError("it gives no keyframe on request");
  }
  return device;
}

}  // namespace afar
