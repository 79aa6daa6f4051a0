#include "server/encode/rate_control.h"

#include <algorithm>
#include <cstring>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavutil/opt.h>
}

namespace afar {
namespace {

// Constant rate factors of x264 and x265: lower is finer. The bitrate's ceiling overrides them.
constexpr double kMovingRateFactor = 23;
constexpr double kRecordingRateFactor = 16;
constexpr double kSharpRateFactor = 12;

// The finest of VP9's and AV1's quantisers: about the sharp rate factor, and a step above it.
constexpr int kSharpQuantizer = 4;
constexpr int kMovingQuantizer = 14;

// From moving to sharp, as a share of the range of quantisers.
constexpr AVRational kSharpOffset = {-1, 5};

// x264 keeps to its target within a few percent.
constexpr double kAgileRateShare = 0.9;

// The libraries count in kbit, and x265 refuses rates beyond HEVC's highest level.
constexpr double kLeastBits = 1000;
constexpr double kMostBits = 600e6;

bool HasRateFactor(const EncoderTraits& traits) {
  return traits.kind == EncoderKind::kSoftware &&
         (traits.codec == v1::CODEC_H264 || traits.codec == v1::CODEC_HEVC);
}

// libvpx and libaom start at their coarsest quantiser and take seconds to come down. So leave out
// those that even noise would hardly need at this rate, unless a frame has already overshot.
int CoarsestNeeded(const VideoSettings& settings) {
  const double bits_per_pixel = 8 * settings.ShareBytes() / settings.width / settings.height;
  if (settings.quantizer_floor > 0 || bits_per_pixel <= 1) return kCoarsestQuantizer;
  return static_cast<int>(kCoarsestQuantizer / bits_per_pixel);
}

// Makes the whole frame a region of interest; a negative offset is finer.
absl::Status OffsetQuantizer(AVRational offset, AVFrame& frame) {
  const AVRegionOfInterest region = {.self_size = sizeof(AVRegionOfInterest),
                                     .bottom = frame.height,
                                     .right = frame.width,
                                     .qoffset = offset};
  AVFrameSideData* side =
      av_frame_new_side_data(&frame, AV_FRAME_DATA_REGIONS_OF_INTEREST, sizeof(region));
  if (side == nullptr) return FfmpegStatus(AVERROR(ENOMEM), "encode");
  std::memcpy(side->data, &region, sizeof(region));
  return absl::OkStatus();
}

}  // namespace

void SetQuality(const EncoderTraits& traits, const VideoSettings& settings,
                AVCodecContext& context) {
  if (HasRateFactor(traits)) {
    av_opt_set_double(context.priv_data, "crf",
                      settings.recording ? kRecordingRateFactor : kMovingRateFactor, 0);
  } else if (traits.kind == EncoderKind::kSoftware) {
    const bool offsets = traits.codec == v1::CODEC_VP9 && !settings.recording;
    context.qmin = std::max(offsets ? kMovingQuantizer : kSharpQuantizer, settings.quantizer_floor);
    context.qmax = std::max(context.qmin, CoarsestNeeded(settings));
  }
}

void SetRate(const EncoderTraits& traits, const VideoSettings& settings, bool empty_buffer,
             AVCodecContext& context) {
  double share = traits.rate_change == RateChange::kFree ? kAgileRateShare : kRigidRateShare;
  if (settings.recording) share = 1;
  const auto bits = [&](double ceiling) {
    return static_cast<int>(std::clamp(share * ceiling, kLeastBits, kMostBits));
  };
  context.rc_max_rate = bits(static_cast<double>(settings.bitrate));
  context.rc_buffer_size = bits(8 * (empty_buffer ? settings.ShareBytes() : settings.BurstBytes()));
  if (traits.kind != EncoderKind::kSoftware) {
    // An average equal to the ceiling would mean a constant rate, with padding.
    context.bit_rate = context.rc_max_rate * 9 / 10;
  } else if (!HasRateFactor(traits)) {
    // Only at a constant rate do libvpx and libaom heed the buffer. They do not pad.
    context.bit_rate = context.rc_min_rate = context.rc_max_rate;
    context.rc_initial_buffer_occupancy = context.rc_buffer_size / 6 * 5;
  }
}

absl::Status SetSharpness(const EncoderTraits& traits, const VideoSettings& settings, bool sharp,
                          AVCodecContext& context, AVFrame& frame) {
  if (settings.recording || traits.kind != EncoderKind::kSoftware) return absl::OkStatus();
  if (traits.codec == v1::CODEC_H264) {
    av_opt_set_double(context.priv_data, "crf", sharp ? kSharpRateFactor : kMovingRateFactor, 0);
  } else if (traits.codec == v1::CODEC_HEVC || traits.codec == v1::CODEC_VP9) {
    // With every frame: x265 has room for a region only in buffers that first held one, and libvpx
    // keeps the last.
    return OffsetQuantizer(sharp ? kSharpOffset : AVRational{0, 1}, frame);
  }
  return absl::OkStatus();
}

}  // namespace afar
