#include "client/packet.h"

#include <algorithm>

extern "C" {
#include <libavcodec/packet.h>
}

#include "common/status.h"

namespace afar {

AVCodecID FfmpegCodecOf(v1::Codec codec) {
  switch (codec) {
    case v1::CODEC_H264:
      return AV_CODEC_ID_H264;
    case v1::CODEC_HEVC:
      return AV_CODEC_ID_HEVC;
    case v1::CODEC_VP9:
      return AV_CODEC_ID_VP9;
    case v1::CODEC_AV1:
      return AV_CODEC_ID_AV1;
    case v1::CODEC_JPEG:
      return AV_CODEC_ID_MJPEG;
    default:
      return AV_CODEC_ID_NONE;
  }
}

absl::StatusOr<AvPacketPtr> ToPacket(const v1::VideoFrame& frame) {
  // To FFmpeg, an empty packet means the end of the stream.
  if (frame.data().empty()) return absl::DataLossError("the frame is empty");
  AvPacketPtr packet(av_packet_alloc());
  if (packet == nullptr) return absl::ResourceExhaustedError("no memory for a frame");
  AFAR_RETURN_IF_ERROR(FfmpegStatus(
      av_new_packet(packet.get(), static_cast<int>(frame.data().size())), "hold the frame"));
  std::ranges::copy(frame.data(), packet->data);
  if (frame.keyframe()) packet->flags |= AV_PKT_FLAG_KEY;
  return packet;
}

}  // namespace afar
