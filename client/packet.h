#pragma once

#include <absl/status/statusor.h>

extern "C" {
#include <libavcodec/codec_id.h>
}

#include "afar/v1/stream.pb.h"
#include "common/ffmpeg.h"

// A stream's frames as FFmpeg takes them. Internal to the library.

namespace afar {

// AV_CODEC_ID_NONE for one that this library does not know.
AVCodecID FfmpegCodecOf(v1::Codec codec);

// A copy of the frame's bytes, padded as FFmpeg's parsers require.
absl::StatusOr<AvPacketPtr> ToPacket(const v1::VideoFrame& frame);

}  // namespace afar
