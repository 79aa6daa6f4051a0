#include "server/service/stream_settings.h"

#include <algorithm>

#include "common/status.h"
#include "server/service/request_limits.h"

namespace afar {
namespace {

// Each frame that queues on a slow link is delay that a live viewer feels; a recording only wants
// the stages kept busy.
constexpr uint32_t kLiveWindow = 4;
constexpr uint32_t kRecordingWindow = 8;

constexpr uint64_t kLeastDefaultBitrate = 4'000'000;

// The default (half a bit makes 14 Mbit/s of 1280x720 at 30 frames a second), and the least that is
// worth the size. JPEG gains nothing from the frame before.
struct BitsPerPixel {
  double usual;
  double least;
};
BitsPerPixel NeedsOf(v1::Codec codec) {
  return codec == v1::CODEC_JPEG ? BitsPerPixel{1.5, 0.4} : BitsPerPixel{0.5, 0.04};
}

}  // namespace

absl::StatusOr<StreamSettings> StreamSettings::From(const v1::OpenStream& open,
                                                    const EncoderSet& encoders) {
  StreamSettings settings = {.bitrate = open.bitrate(),
                             .recording = open.pacing() == v1::PACING_EVERY_VIEW};
  AFAR_ASSIGN_OR_RETURN(settings.encoder, encoders.Negotiate(open));
  if (open.bitrate() != 0 && (open.bitrate() < kMinBitrate || open.bitrate() > kMaxBitrate)) {
    return absl::InvalidArgumentError(absl::StrCat("the bitrate is ", open.bitrate(),
                                                   ", but must be from ", kMinBitrate, " to ",
                                                   kMaxBitrate, " bits per second"));
  }
  if (open.frames_per_second() > kMaxFramesPerSecond) {
    return absl::InvalidArgumentError(absl::StrCat("the frame rate is ", open.frames_per_second(),
                                                   ", but must be from 1 to ",
                                                   kMaxFramesPerSecond));
  }
  if (!v1::Pacing_IsValid(open.pacing())) {
    return absl::InvalidArgumentError(absl::StrCat("the pacing ", open.pacing(), " is unknown"));
  }
  if (!v1::Adaptation_IsValid(open.adaptation())) {
    return absl::InvalidArgumentError(
        absl::StrCat("the adaptation ", open.adaptation(), " is unknown"));
  }
  if (open.frames_per_second() > 0) settings.frames_per_second = open.frames_per_second();
  if (open.adaptation() != v1::ADAPTATION_UNSPECIFIED) settings.adaptation = open.adaptation();
  if (settings.recording) settings.adaptation = v1::ADAPTATION_NONE;
  return settings;
}

uint64_t StreamSettings::BitrateFor(uint64_t pixels) const {
  if (bitrate != 0) return bitrate;
  const double usual = NeedsOf(encoder.codec).usual * static_cast<double>(pixels);
  return std::clamp(static_cast<uint64_t>(usual * frames_per_second), kLeastDefaultBitrate,
                    kMaxBitrate);
}

RateControl::Options StreamSettings::RateOptions() const {
  return {adaptation, static_cast<double>(frames_per_second), NeedsOf(encoder.codec).least};
}

uint32_t StreamSettings::Window() const { return recording ? kRecordingWindow : kLiveWindow; }

}  // namespace afar
