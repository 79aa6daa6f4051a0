#include "server/encode/encoder_traits.h"

namespace afar {
namespace {

using enum EncoderKind;
using enum RateChange;

#define AFAR_NVENC_OPTIONS "preset=p3 tune=ll rc=vbr zerolatency=1 delay=0 forced-idr=1 "

constexpr EncoderTraits kEncoders[] = {
    {v1::CODEC_H264, kSoftware, "libx264", kFree, "preset=ultrafast tune=zerolatency forced-idr=1"},
    // A pool would have a thread for each core, and complains on stderr where a container forbids
    // NUMA calls. Regions of interest need adaptive quantisation, however weak.
    {v1::CODEC_HEVC, kSoftware, "libx265", kReopen,
     "preset=ultrafast tune=zerolatency forced-idr=1 x265-params=log-level=none:pools=none:"
     "frame-threads=1:info=0:open-gop=0:scenecut=0:aq-mode=1:aq-strength=0.1",
     /*least_side=*/64},
    // Their keyframes come out at up to three times the target, here that of two frames.
    {v1::CODEC_VP9, kSoftware, "libvpx-vp9", kReopen,
     "deadline=realtime cpu-used=8 lag-in-frames=0 row-mt=1 aq-mode=0 max-intra-rate=200",
     /*least_side=*/2, /*overshoots=*/true},
    {v1::CODEC_AV1, kSoftware, "libaom-av1", kReopen,
     "usage=realtime cpu-used=8 lag-in-frames=0 row-mt=1 aom-params=max-intra-rate=200",
     /*least_side=*/16, /*overshoots=*/true},
    // FFmpeg writes the JFIF header only if it knows the pixels' aspect.
    {v1::CODEC_JPEG, kSoftware, "mjpeg", kFree, "flags=+qscale+bitexact aspect=1"},

    {v1::CODEC_H264, kNvenc, "h264_nvenc", kKeyframe,
     AFAR_NVENC_OPTIONS "profile=high qmin=14 qmax=51"},
    {v1::CODEC_HEVC, kNvenc, "hevc_nvenc", kKeyframe,
     AFAR_NVENC_OPTIONS "profile=main qmin=14 qmax=51"},
    {v1::CODEC_AV1, kNvenc, "av1_nvenc", kKeyframe, AFAR_NVENC_OPTIONS "qmin=20 qmax=255"},

    {v1::CODEC_H264, kVaapi, "h264_vaapi", kReopen, "async_depth=1 qmin=14"},
    {v1::CODEC_HEVC, kVaapi, "hevc_vaapi", kReopen, "async_depth=1 qmin=14"},
    {v1::CODEC_VP9, kVaapi, "vp9_vaapi", kReopen, "async_depth=1 qmin=20"},
};

}  // namespace

const EncoderTraits* FindEncoder(v1::Codec codec, EncoderKind kind) {
  for (const EncoderTraits& traits : kEncoders) {
    if (traits.codec == codec && traits.kind == kind) return &traits;
  }
  return nullptr;
}

}  // namespace afar
