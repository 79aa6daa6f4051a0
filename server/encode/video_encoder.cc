#include "server/encode/video_encoder.h"

#include <algorithm>
#include <thread>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavutil/hwcontext.h>
}

#include "common/status.h"
#include "renderer/post/nv12_picture.h"
#include "server/encode/codec_names.h"
#include "server/encode/ffmpeg_log.h"
#include "server/encode/h264_sps.h"
#include "server/encode/planar_frame.h"
#include "server/encode/rate_control.h"

namespace afar {
namespace {

// Frames from one keyframe to the next: in effect, never.
constexpr int kEndlessGroup = 1 << 30;

AVPixelFormat FormatOf(const EncoderTraits& traits) {
  if (traits.kind == EncoderKind::kNvenc) return AV_PIX_FMT_CUDA;
  if (traits.kind == EncoderKind::kVaapi) return AV_PIX_FMT_VAAPI;
  if (traits.codec == v1::CODEC_H264) return AV_PIX_FMT_NV12;
  return traits.codec == v1::CODEC_JPEG ? AV_PIX_FMT_YUVJ420P : AV_PIX_FMT_YUV420P;
}

void Configure(const EncoderTraits& traits, const VideoSettings& settings,
               AVCodecContext& context) {
  const int rate = static_cast<int>(settings.frames_per_second);
  context.width = static_cast<int>(std::max(settings.width, traits.least_side));
  context.height = static_cast<int>(std::max(settings.height, traits.least_side));
  context.pix_fmt = FormatOf(traits);
  context.time_base = {1, rate};
  context.framerate = {rate, 1};
  context.max_b_frames = 0;
  context.chroma_sample_location = AVCHROMA_LOC_CENTER;
  if (traits.codec == v1::CODEC_JPEG) {
    context.color_range = AVCOL_RANGE_JPEG;
    return;
  }
  context.gop_size = settings.recording ? 2 * rate : kEndlessGroup;
  context.color_range = AVCOL_RANGE_MPEG;
  context.colorspace = AVCOL_SPC_BT709;
  context.color_primaries = AVCOL_PRI_BT709;
  context.color_trc = AVCOL_TRC_BT709;
  // Threads share the work of one frame. The renderer needs most of the cores.
  context.thread_count =
      static_cast<int>(std::clamp(std::thread::hardware_concurrency() / 4, 1U, 4U));
  SetQuality(traits, settings, context);
  SetRate(traits, settings, /*empty_buffer=*/false, context);
}

absl::Status NoMemory() { return absl::ResourceExhaustedError("no memory for an encoder"); }

}  // namespace

const char* EncoderName(const EncoderDevice& device) {
  const EncoderTraits* traits = FindEncoder(device.codec, device.kind);
  return traits != nullptr ? traits->name : "none";
}

absl::StatusOr<VideoEncoder> VideoEncoder::Open(const EncoderDevice& device,
                                                const VideoSettings& settings) {
  const EncoderTraits* traits = FindEncoder(device.codec, device.kind);
  if (traits == nullptr) {
    return absl::UnimplementedError(
        absl::StrCat("this device has no encoder for ", CodecName(device.codec)));
  }
  const AVCodec* codec = avcodec_find_encoder_by_name(traits->name);
  if (codec == nullptr) {
    return absl::UnimplementedError(absl::StrCat("this FFmpeg was built without ", traits->name));
  }
  if (settings.bitrate == 0 || settings.frames_per_second == 0) {
    return absl::InternalError("an encoder needs a bitrate and a frame rate");
  }
  VideoEncoder encoder(device, *traits, settings);
  encoder.context_.reset(avcodec_alloc_context3(codec));
  if (encoder.context_ == nullptr) return NoMemory();
  Configure(*traits, settings, *encoder.context_);
  if (device.kind != EncoderKind::kSoftware) {
    if (device.hardware == nullptr) return absl::UnavailableError("its device is not open");
    AFAR_RETURN_IF_ERROR(encoder.MakeSurfacePool());
  }

  const FfmpegLog log;
  AVDictionary* options = nullptr;
  int result = av_dict_parse_string(&options, traits->options, "=", " ", 0);
  if (result >= 0) result = avcodec_open2(encoder.context_.get(), codec, &options);
  av_dict_free(&options);
  AFAR_RETURN_IF_ERROR(log.Check(result, "start the encoder"));
  return encoder;
}

void VideoEncoder::SetBitrate(uint64_t bitrate) {
  just_cut_ =
      traits_->rate_change == RateChange::kFree &&
      static_cast<double>(bitrate) < kRigidRateShare * static_cast<double>(settings_.bitrate);
  settings_.bitrate = bitrate;
}

absl::Status VideoEncoder::MakeSurfacePool() {
  const FfmpegLog log;
  context_->hw_frames_ctx = av_hwframe_ctx_alloc(device_.hardware.get());
  if (context_->hw_frames_ctx == nullptr) return NoMemory();
  auto* pool = reinterpret_cast<AVHWFramesContext*>(context_->hw_frames_ctx->data);
  pool->format = context_->pix_fmt;
  pool->sw_format = AV_PIX_FMT_NV12;
  pool->width = context_->width;
  pool->height = context_->height;
  return log.Check(av_hwframe_ctx_init(context_->hw_frames_ctx), "make the encoder's surfaces");
}

absl::StatusOr<AvFramePtr> VideoEncoder::Borrow(const Nv12Picture& picture) {
  auto* luma = const_cast<uint8_t*>(picture.luma());
  if (!picture.device->SharesHostMemory() && !device_.holds_pictures) {
    host_copy_.resize(picture.bytes());
    AFAR_RETURN_IF_ERROR(picture.device->CopyToHost(host_copy_.data(), luma, picture.bytes()));
    luma = host_copy_.data();
  }
  AvFramePtr frame(av_frame_alloc());
  if (frame == nullptr) return NoMemory();
  frame->format = device_.holds_pictures ? AV_PIX_FMT_CUDA : AV_PIX_FMT_NV12;
  frame->width = static_cast<int>(picture.width);
  frame->height = static_cast<int>(picture.height);
  frame->data[0] = luma;
  frame->data[1] = luma + (picture.chroma() - picture.luma());
  frame->linesize[0] = frame->linesize[1] = static_cast<int>(picture.stride);
  // FFmpeg would copy a frame that has no buffer.
  frame->buf[0] = av_buffer_create(
      luma, picture.bytes(), [](void* /*owner*/, uint8_t* /*data*/) {}, nullptr,
      AV_BUFFER_FLAG_READONLY);
  if (frame->buf[0] == nullptr) return NoMemory();
  if (device_.holds_pictures) {
    frame->hw_frames_ctx = av_buffer_ref(context_->hw_frames_ctx);
    if (frame->hw_frames_ctx == nullptr) return NoMemory();
  }
  return frame;
}

absl::StatusOr<AvFramePtr> VideoEncoder::Convert(AvFramePtr source) const {
  if (context_->pix_fmt == AV_PIX_FMT_NV12) return source;
  const FfmpegLog log;
  AvFramePtr frame(av_frame_alloc());
  if (frame == nullptr) return NoMemory();
  if (device_.kind != EncoderKind::kSoftware) {
    // NVENC keeps each input registered until it closes, so it gets FFmpeg's own surfaces and not
    // the renderer's memory, which a resize frees. On the same GPU the copy never crosses the bus.
    AFAR_RETURN_IF_ERROR(
        log.Check(av_hwframe_get_buffer(context_->hw_frames_ctx, frame.get(), 0), "get a surface"));
    AFAR_RETURN_IF_ERROR(
        log.Check(av_hwframe_transfer_data(frame.get(), source.get(), 0), "fill a surface"));
    return frame;
  }
  frame->format = context_->pix_fmt;
  frame->width = context_->width;
  frame->height = context_->height;
  AFAR_RETURN_IF_ERROR(log.Check(av_frame_get_buffer(frame.get(), 0), "make a frame"));
  CopyToPlanes(*source, *frame);
  frame->color_range = context_->color_range;
  if (device_.codec == v1::CODEC_JPEG) ConvertToJfifColors(*frame);
  return frame;
}

absl::StatusOr<EncodedFrame> VideoEncoder::Encode(const Nv12Picture& picture,
                                                  const Wishes& wishes) {
  if (picture.width != settings_.width || picture.height != settings_.height) {
    return absl::InternalError("the picture is not of the encoder's size");
  }
  AFAR_ASSIGN_OR_RETURN(AvFramePtr frame, Borrow(picture));
  AFAR_ASSIGN_OR_RETURN(frame, Convert(std::move(frame)));
  if (device_.codec == v1::CODEC_JPEG) return EncodeJpeg(*frame, wishes.sharp);

  // After a cut the link is full, and x264 would go on to spend a whole buffer above its new rate.
  const bool empty_buffer = just_cut_ && !wishes.keyframe && !wishes.sharp;
  just_cut_ = false;
  SetRate(*traits_, settings_, empty_buffer, *context_);
  AFAR_RETURN_IF_ERROR(SetSharpness(*traits_, settings_, wishes.sharp, *context_, *frame));
  frame->pict_type = wishes.keyframe ? AV_PICTURE_TYPE_I : AV_PICTURE_TYPE_NONE;
  AFAR_ASSIGN_OR_RETURN(EncodedFrame encoded, Submit(*frame));
  if (encoded.keyframe && device_.codec == v1::CODEC_H264) {
    AFAR_ASSIGN_OR_RETURN(encoded.data, WithoutReorderDelay(encoded.data));
  }
  return encoded;
}

absl::StatusOr<EncodedFrame> VideoEncoder::EncodeJpeg(AVFrame& frame, bool sharp) {
  jpeg_quality_.Aim(settings_, sharp);
  while (true) {
    frame.quality = jpeg_quality_.scale() * FF_QP2LAMBDA;
    absl::StatusOr<EncodedFrame> encoded = Submit(frame);
    if (!encoded.ok() || jpeg_quality_.Accept(encoded->data.size())) return encoded;
  }
}

absl::StatusOr<EncodedFrame> VideoEncoder::Submit(AVFrame& frame) {
  const FfmpegLog log;
  const AvPacketPtr packet(av_packet_alloc());
  if (packet == nullptr) return NoMemory();
  frame.pts = frames_++;
  AFAR_RETURN_IF_ERROR(log.Check(avcodec_send_frame(context_.get(), &frame), "encode"));
  const int received = avcodec_receive_packet(context_.get(), packet.get());
  if (received == AVERROR(EAGAIN)) return absl::InternalError("the encoder holds frames back");
  AFAR_RETURN_IF_ERROR(log.Check(received, "encode"));
  return EncodedFrame{.data = {packet->data, packet->data + packet->size},
                      .keyframe = (packet->flags & AV_PKT_FLAG_KEY) != 0};
}

}  // namespace afar
