#include "client/mp4_writer.h"

#include <algorithm>

extern "C" {
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
}

#include "client/packet.h"
#include "common/file.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

constexpr uint32_t kMaxFramesPerSecond = 1000;

int EvenSide(uint32_t side) { return static_cast<int>(side + side % 2); }

absl::Status DescribeVideo(v1::Codec codec, const v1::VideoFrame& first, AVCodecParameters& video) {
  const bool is_jpeg = codec == v1::CODEC_JPEG;
  video.codec_type = AVMEDIA_TYPE_VIDEO;
  video.codec_id = FfmpegCodecOf(codec);
  video.format = AV_PIX_FMT_YUV420P;
  video.width = EvenSide(first.size().width());
  video.height = EvenSide(first.size().height());
  video.color_range = is_jpeg ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
  video.color_space = is_jpeg ? AVCOL_SPC_BT470BG : AVCOL_SPC_BT709;
  video.color_primaries = AVCOL_PRI_BT709;
  video.color_trc = AVCOL_TRC_BT709;
  // The muxer finds the other formats' parameter sets in the first packet by itself.
  if (codec != v1::CODEC_AV1) return absl::OkStatus();
  video.extradata =
      static_cast<uint8_t*>(av_mallocz(first.data().size() + AV_INPUT_BUFFER_PADDING_SIZE));
  if (video.extradata == nullptr) return absl::ResourceExhaustedError("no memory for a video");
  video.extradata_size = static_cast<int>(first.data().size());
  std::copy(first.data().begin(), first.data().end(), video.extradata);
  return absl::OkStatus();
}

}  // namespace

void Mp4Writer::MuxerDeleter::operator()(AVFormatContext* muxer) const {
  avio_closep(&muxer->pb);
  avformat_free_context(muxer);
}

absl::StatusOr<Mp4Writer> Mp4Writer::Create(const std::filesystem::path& path,
                                            uint32_t frames_per_second, v1::Codec codec) {
  if (FfmpegCodecOf(codec) == AV_CODEC_ID_NONE) {
    return absl::InvalidArgumentError("the video format is unknown");
  }
  if (frames_per_second < 1 || frames_per_second > kMaxFramesPerSecond) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the frame rate is ", frames_per_second, ", but must be from 1 to ", kMaxFramesPerSecond));
  }
  AFAR_ASSIGN_OR_RETURN(AtomicFile file, AtomicFile::Create(path));
  return Mp4Writer(path, std::move(file), static_cast<int>(frames_per_second), codec);
}

Mp4Writer::Mp4Writer(const std::filesystem::path& path, AtomicFile file, int frames_per_second,
                     v1::Codec codec)
    : name_(Printable(path.string())),
      file_(std::make_unique<AtomicFile>(std::move(file))),
      frames_per_second_(frames_per_second),
      codec_(codec) {}

Mp4Writer::Mp4Writer(Mp4Writer&&) noexcept = default;
Mp4Writer::~Mp4Writer() = default;

absl::Status Mp4Writer::Append(const v1::VideoFrame& frame) {
  if (muxer_ == nullptr) AFAR_RETURN_IF_ERROR(WithSubject(name_, Start(frame)));
  return WithSubject(name_, Write(frame));
}

absl::Status Mp4Writer::Finish() {
  AFAR_RETURN_IF_ERROR(WithSubject(name_, End()));
  return file_->Commit();
}

absl::Status Mp4Writer::Start(const v1::VideoFrame& first) {
  if (!first.keyframe()) return absl::InvalidArgumentError("a video must start at a keyframe");
  // Without the prefix, FFmpeg would read a folder named "a:b" as a protocol.
  const std::string url = "file:" + file_->temporary_path().string();
  AVFormatContext* created = nullptr;
  AFAR_RETURN_IF_ERROR(FfmpegStatus(
      avformat_alloc_output_context2(&created, nullptr, "mp4", url.c_str()), "start a video"));
  std::unique_ptr<AVFormatContext, MuxerDeleter> muxer(created);
  AVStream* stream = avformat_new_stream(muxer.get(), nullptr);
  if (stream == nullptr) return absl::ResourceExhaustedError("no memory for a video");
  stream->time_base = {1, frames_per_second_};
  stream->avg_frame_rate = {frames_per_second_, 1};
  AFAR_RETURN_IF_ERROR(DescribeVideo(codec_, first, *stream->codecpar));

  // With its index at the front, the file plays while it downloads.
  AFAR_RETURN_IF_ERROR(FfmpegStatus(
      av_opt_set(muxer->priv_data, "movflags", "+faststart+write_colr", 0), "start a video"));
  AFAR_RETURN_IF_ERROR(FfmpegStatus(avio_open(&muxer->pb, url.c_str(), AVIO_FLAG_WRITE), "write"));
  AFAR_RETURN_IF_ERROR(FfmpegStatus(avformat_write_header(muxer.get(), nullptr), "write"));
  muxer_ = std::move(muxer);
  size_ = first.size();
  return absl::OkStatus();
}

absl::Status Mp4Writer::Write(const v1::VideoFrame& frame) {
  if (frame.size().width() != size_.width() || frame.size().height() != size_.height()) {
    return absl::InvalidArgumentError("the frames of one video must all have the same size");
  }
  AFAR_ASSIGN_OR_RETURN(const AvPacketPtr packet, ToPacket(frame));
  packet->pts = packet->dts = frame_count_;
  packet->duration = 1;
  av_packet_rescale_ts(packet.get(), {1, frames_per_second_}, muxer_->streams[0]->time_base);
  AFAR_RETURN_IF_ERROR(FfmpegStatus(av_write_frame(muxer_.get(), packet.get()), "write"));
  ++frame_count_;
  return absl::OkStatus();
}

absl::Status Mp4Writer::End() {
  if (frame_count_ == 0) return absl::FailedPreconditionError("a video needs at least one frame");
  frame_count_ = 0;
  const auto muxer = std::move(muxer_);
  AFAR_RETURN_IF_ERROR(FfmpegStatus(av_write_trailer(muxer.get()), "write"));
  return FfmpegStatus(avio_closep(&muxer->pb), "write");
}

}  // namespace afar
