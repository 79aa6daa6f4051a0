#include "client/video_decoder.h"

#include <algorithm>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libswscale/swscale.h>
}

#include "client/packet.h"
#include "common/status.h"

namespace afar {
namespace {

RgbPicture TopLeft(const AVFrame& rgb, const v1::Size& size) {
  RgbPicture picture = {.width = size.width(), .height = size.height()};
  const size_t row_bytes = size_t{3} * picture.width;
  picture.bytes.resize(row_bytes * picture.height);
  for (size_t y = 0; y < picture.height; ++y) {
    std::copy_n(rgb.data[0] + y * rgb.linesize[0], row_bytes, &picture.bytes[y * row_bytes]);
  }
  return picture;
}

bool Covers(int decoded_side, uint32_t stated_side) {
  return stated_side > 0 && stated_side <= static_cast<uint32_t>(decoded_side);
}

const AVCodec* DecoderOf(v1::Codec codec) {
  if (codec != v1::CODEC_AV1) return avcodec_find_decoder(FfmpegCodecOf(codec));
  // FFmpeg's own AV1 decoder works only with hardware.
  const AVCodec* dav1d = avcodec_find_decoder_by_name("libdav1d");
  return dav1d != nullptr ? dav1d : avcodec_find_decoder_by_name("libaom-av1");
}

}  // namespace

void VideoDecoder::ConverterDeleter::operator()(SwsContext* converter) const {
  sws_freeContext(converter);
}

absl::StatusOr<VideoDecoder> VideoDecoder::Create(v1::Codec codec) {
  const AVCodec* found = DecoderOf(codec);
  if (found == nullptr) {
    return absl::UnimplementedError("there is no decoder for the stream's video format");
  }
  VideoDecoder decoder;
  decoder.is_jpeg_ = codec == v1::CODEC_JPEG;
  decoder.context_.reset(avcodec_alloc_context3(found));
  decoder.yuv_.reset(av_frame_alloc());
  decoder.rgb_.reset(av_frame_alloc());
  if (!decoder.context_ || !decoder.yuv_ || !decoder.rgb_) {
    return absl::ResourceExhaustedError("no memory for a decoder");
  }
  // Each frame thread would hold one picture back.
  decoder.context_->thread_count = 1;
  // Damage is returned as an error: not concealed, and not logged.
  decoder.context_->err_recognition = AV_EF_EXPLODE;
  decoder.context_->log_level_offset = AV_LOG_TRACE;
  AFAR_RETURN_IF_ERROR(
      FfmpegStatus(avcodec_open2(decoder.context_.get(), found, nullptr), "start the decoder"));
  return decoder;
}

absl::StatusOr<RgbPicture> VideoDecoder::Decode(const v1::VideoFrame& frame) {
  AFAR_RETURN_IF_ERROR(Skip(frame));
  AFAR_RETURN_IF_ERROR(ConvertToRgb());
  return TopLeft(*rgb_, frame.size());
}

absl::Status VideoDecoder::Skip(const v1::VideoFrame& frame) {
  const absl::Status decoded = DecodeToYuv(frame);
  needs_keyframe_ = !decoded.ok();
  if (!decoded.ok()) {
    avcodec_flush_buffers(context_.get());
    return absl::DataLossError(
        absl::StrCat("frame ", frame.frame_number(), ": ", decoded.message()));
  }
  return absl::OkStatus();
}

absl::Status VideoDecoder::DecodeToYuv(const v1::VideoFrame& frame) {
  if (needs_keyframe_ && !frame.keyframe()) {
    return absl::DataLossError("decoding must start at a keyframe");
  }
  AFAR_ASSIGN_OR_RETURN(const AvPacketPtr packet, ToPacket(frame));
  AFAR_RETURN_IF_ERROR(FfmpegStatus(avcodec_send_packet(context_.get(), packet.get()), "decode"));
  const int received = avcodec_receive_frame(context_.get(), yuv_.get());
  if (received == AVERROR(EAGAIN)) return absl::DataLossError("it gave no picture");
  AFAR_RETURN_IF_ERROR(FfmpegStatus(received, "decode"));
  if (yuv_->decode_error_flags != 0) return absl::DataLossError("the picture is damaged");
  if (yuv_->format != (is_jpeg_ ? AV_PIX_FMT_YUVJ420P : AV_PIX_FMT_YUV420P)) {
    return absl::DataLossError(
        absl::StrCat("the picture is not ", is_jpeg_ ? "full" : "limited", "-range 8-bit 4:2:0"));
  }
  if (!Covers(yuv_->width, frame.size().width()) || !Covers(yuv_->height, frame.size().height())) {
    return absl::DataLossError(absl::StrCat("the picture is ", yuv_->width, "x", yuv_->height,
                                            ", not ", frame.size().width(), "x",
                                            frame.size().height()));
  }
  return absl::OkStatus();
}

absl::Status VideoDecoder::PrepareConverter() {
  if (converter_ && rgb_->width == yuv_->width && rgb_->height == yuv_->height) {
    return absl::OkStatus();
  }
  converter_.reset();
  av_frame_unref(rgb_.get());
  rgb_->format = AV_PIX_FMT_RGB24;
  rgb_->width = yuv_->width;
  rgb_->height = yuv_->height;
  AFAR_RETURN_IF_ERROR(FfmpegStatus(av_frame_get_buffer(rgb_.get(), 0), "hold the picture"));

  // The default path rounds down at each step, which darkens colours by up to 3/255.
  constexpr int kFlags = SWS_BILINEAR | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT;
  converter_.reset(sws_getContext(yuv_->width, yuv_->height, AV_PIX_FMT_YUV420P, yuv_->width,
                                  yuv_->height, AV_PIX_FMT_RGB24, kFlags, nullptr, nullptr,
                                  nullptr));
  if (converter_ == nullptr) return absl::InternalError("cannot convert the picture to RGB");
  constexpr int kOne = 1 << 16;  // Contrast and saturation are in 16.16 fixed point.
  const int* matrix = sws_getCoefficients(is_jpeg_ ? SWS_CS_ITU601 : SWS_CS_ITU709);
  return FfmpegStatus(
      sws_setColorspaceDetails(converter_.get(), matrix, /*srcRange=*/is_jpeg_ ? 1 : 0, matrix,
                               /*dstRange=*/1, /*brightness=*/0, kOne, kOne),
      "set the colour space");
}

absl::Status VideoDecoder::ConvertToRgb() {
  AFAR_RETURN_IF_ERROR(PrepareConverter());
  return FfmpegStatus(sws_scale(converter_.get(), yuv_->data, yuv_->linesize, 0, yuv_->height,
                                rgb_->data, rgb_->linesize),
                      "convert the picture to RGB");
}

}  // namespace afar
