#include "client/video_decoder.h"

#include <algorithm>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libswscale/swscale.h>
}

#include "client/packet.h"
#include "common/ffmpeg.h"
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

struct ConverterDeleter {
  void operator()(SwsContext* converter) const { sws_freeContext(converter); }
};

}  // namespace

struct VideoDecoder::State {
  absl::Status DecodeToYuv(const v1::VideoFrame& frame);
  absl::Status PrepareConverter();
  absl::Status ConvertToRgb();

  AvCodecContextPtr context;
  bool is_jpeg = false;
  bool needs_keyframe = true;
  AvFramePtr yuv;
  AvFramePtr rgb;  // Of the size that `converter` was made for.
  std::unique_ptr<SwsContext, ConverterDeleter> converter;
};

absl::StatusOr<VideoDecoder> VideoDecoder::Create(v1::Codec codec) {
  const AVCodec* found = DecoderOf(codec);
  if (found == nullptr) {
    return absl::UnimplementedError("there is no decoder for the stream's video format");
  }
  auto state = std::make_unique<State>();
  state->is_jpeg = codec == v1::CODEC_JPEG;
  state->context.reset(avcodec_alloc_context3(found));
  state->yuv.reset(av_frame_alloc());
  state->rgb.reset(av_frame_alloc());
  if (!state->context || !state->yuv || !state->rgb) {
    return absl::ResourceExhaustedError("no memory for a decoder");
  }
  // Each frame thread would hold one picture back.
  state->context->thread_count = 1;
  // Damage is returned as an error: not concealed, and not logged.
  state->context->err_recognition = AV_EF_EXPLODE;
  state->context->log_level_offset = AV_LOG_TRACE;
  AFAR_RETURN_IF_ERROR(
      FfmpegStatus(avcodec_open2(state->context.get(), found, nullptr), "start the decoder"));
  return VideoDecoder(std::move(state));
}

VideoDecoder::VideoDecoder(std::unique_ptr<State> state) : state_(std::move(state)) {}
VideoDecoder::VideoDecoder(VideoDecoder&&) noexcept = default;
VideoDecoder& VideoDecoder::operator=(VideoDecoder&&) noexcept = default;
VideoDecoder::~VideoDecoder() = default;

absl::StatusOr<RgbPicture> VideoDecoder::Decode(const v1::VideoFrame& frame) {
  AFAR_RETURN_IF_ERROR(Skip(frame));
  AFAR_RETURN_IF_ERROR(state_->ConvertToRgb());
  return TopLeft(*state_->rgb, frame.size());
}

absl::Status VideoDecoder::Skip(const v1::VideoFrame& frame) {
  const absl::Status decoded = state_->DecodeToYuv(frame);
  state_->needs_keyframe = !decoded.ok();
  if (!decoded.ok()) {
    avcodec_flush_buffers(state_->context.get());
    return absl::DataLossError(
        absl::StrCat("frame ", frame.frame_number(), ": ", decoded.message()));
  }
  return absl::OkStatus();
}

absl::Status VideoDecoder::State::DecodeToYuv(const v1::VideoFrame& frame) {
  if (needs_keyframe && !frame.keyframe()) {
    return absl::DataLossError("decoding must start at a keyframe");
  }
  AFAR_ASSIGN_OR_RETURN(const AvPacketPtr packet, ToPacket(frame));
  AFAR_RETURN_IF_ERROR(FfmpegStatus(avcodec_send_packet(context.get(), packet.get()), "decode"));
  const int received = avcodec_receive_frame(context.get(), yuv.get());
  if (received == AVERROR(EAGAIN)) return absl::DataLossError("it gave no picture");
  AFAR_RETURN_IF_ERROR(FfmpegStatus(received, "decode"));
  if (yuv->decode_error_flags != 0) return absl::DataLossError("the picture is damaged");
  if (yuv->format != (is_jpeg ? AV_PIX_FMT_YUVJ420P : AV_PIX_FMT_YUV420P)) {
    return absl::DataLossError(
        absl::StrCat("the picture is not ", is_jpeg ? "full" : "limited", "-range 8-bit 4:2:0"));
  }
  if (!Covers(yuv->width, frame.size().width()) || !Covers(yuv->height, frame.size().height())) {
    return absl::DataLossError(absl::StrCat("the picture is ", yuv->width, "x", yuv->height,
                                            ", not ", frame.size().width(), "x",
                                            frame.size().height()));
  }
  return absl::OkStatus();
}

absl::Status VideoDecoder::State::PrepareConverter() {
  if (converter && rgb->width == yuv->width && rgb->height == yuv->height) {
    return absl::OkStatus();
  }
  converter.reset();
  av_frame_unref(rgb.get());
  rgb->format = AV_PIX_FMT_RGB24;
  rgb->width = yuv->width;
  rgb->height = yuv->height;
  AFAR_RETURN_IF_ERROR(FfmpegStatus(av_frame_get_buffer(rgb.get(), 0), "hold the picture"));

  // The default path rounds down at each step, which darkens colours by up to 3/255.
  constexpr int kFlags = SWS_BILINEAR | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT;
  converter.reset(sws_getContext(yuv->width, yuv->height, AV_PIX_FMT_YUV420P, yuv->width,
                                 yuv->height, AV_PIX_FMT_RGB24, kFlags, nullptr, nullptr, nullptr));
  if (converter == nullptr) return absl::InternalError("cannot convert the picture to RGB");
  constexpr int kOne = 1 << 16;  // Contrast and saturation are in 16.16 fixed point.
  const int* matrix = sws_getCoefficients(is_jpeg ? SWS_CS_ITU601 : SWS_CS_ITU709);
  return FfmpegStatus(
      sws_setColorspaceDetails(converter.get(), matrix, /*srcRange=*/is_jpeg ? 1 : 0, matrix,
                               /*dstRange=*/1, /*brightness=*/0, kOne, kOne),
      "set the colour space");
}

absl::Status VideoDecoder::State::ConvertToRgb() {
  AFAR_RETURN_IF_ERROR(PrepareConverter());
  return FfmpegStatus(sws_scale(converter.get(), yuv->data, yuv->linesize, 0, yuv->height,
                                rgb->data, rgb->linesize),
                      "convert the picture to RGB");
}

}  // namespace afar
