#include "server/encode/stream_encoder.h"

#include <absl/strings/str_cat.h>

#include <algorithm>

#include "common/status.h"
#include "renderer/post/nv12_picture.h"
#include "server/encode/rate_control.h"

namespace afar {
namespace {

// A rise by this factor is worth a keyframe.
constexpr double kWorthwhileRise = 1.5;

// A frame is encoded again if, with the excess of those before it, it takes this many bursts.
constexpr double kToleratedBursts = 1.25;

// The excess is counted above this share of the bitrate, which is a tenth more than is aimed at.
constexpr double kLiveAllowance = kRigidRateShare + 0.1;
constexpr double kRecordingAllowance = 1.1;

constexpr int kQuantizerFloors[] = {28, 42, 54, kCoarsestQuantizer};
// From this floor up, a picture that comes to rest is better off with a new keyframe.
constexpr int kUglyFloor = 54;

}  // namespace

StreamEncoder::StreamEncoder(EncoderDevice device, Options options)
    : device_(std::move(device)), options_(std::move(options)) {}

void StreamEncoder::Release() {
  encoder_.reset();
  floor_frames_ = futile_frames_ = 0;
  excess_bytes_ = 0;
}

absl::StatusOr<EncodedFrame> StreamEncoder::Encode(const Nv12Picture& picture, uint64_t bitrate,
                                                   const VideoEncoder::Wishes& wishes) {
  if (encoder_ && (encoder_->settings().width != picture.width ||
                   encoder_->settings().height != picture.height)) {
    Release();
  }
  const EncoderDevice device = encoder_ ? encoder_->device() : device_;
  absl::StatusOr<EncodedFrame> frame = EncodeOn(device, picture, bitrate, wishes);
  if (!frame.ok() && device.kind != EncoderKind::kSoftware) {
    Release();
    if (options_.on_fallback) {
      options_.on_fallback(absl::StrCat(EncoderName(device), ": ", frame.status().message()));
    }
    frame = EncodeOn({.codec = device.codec}, picture, bitrate, wishes);
  }
  // The client will not get this frame, so no later one may refer to it.
  if (!frame.ok()) Release();
  return frame;
}

absl::StatusOr<EncodedFrame> StreamEncoder::EncodeOn(const EncoderDevice& device,
                                                     const Nv12Picture& picture, uint64_t bitrate,
                                                     const VideoEncoder::Wishes& wishes) {
  const bool came_to_rest = wishes.sharp && !was_sharp_;
  was_sharp_ = wishes.sharp;
  if (floor_frames_ > 0) --floor_frames_;
  if (futile_frames_ > 0) --futile_frames_;
  if (encoder_) {
    const int floor = encoder_->settings().quantizer_floor;
    if (!Follow(bitrate, wishes.keyframe)) Release();
    if ((floor > 0 && floor_frames_ == 0) || (floor >= kUglyFloor && came_to_rest))
      encoder_.reset();
  }
  const VideoSettings settings = {.width = picture.width,
                                  .height = picture.height,
                                  .frames_per_second = options_.frames_per_second,
                                  .bitrate = bitrate,
                                  .recording = options_.recording};
  if (!encoder_) {
    AFAR_ASSIGN_OR_RETURN(encoder_, VideoEncoder::Open(device, settings));
  }
  AFAR_ASSIGN_OR_RETURN(EncodedFrame frame, encoder_->Encode(picture, wishes));
  if (!encoder_->traits().overshoots) return frame;

  const double limit_bytes =
      std::max(settings.ShareBytes(),
               kToleratedBursts * settings.BurstBytes() - (came_to_rest ? 0 : excess_bytes_));
  if (futile_frames_ == 0 && static_cast<double>(frame.data.size()) > limit_bytes) {
    AFAR_ASSIGN_OR_RETURN(frame, Shrink(std::move(frame), picture, limit_bytes));
  }
  const double allowance = options_.recording ? kRecordingAllowance : kLiveAllowance;
  excess_bytes_ += static_cast<double>(frame.data.size()) - allowance * settings.ShareBytes();
  excess_bytes_ = std::clamp(excess_bytes_, 0.0, kToleratedBursts * settings.BurstBytes());
  return frame;
}

bool StreamEncoder::Follow(uint64_t bitrate, bool keyframe) {
  const RateChange change = encoder_->traits().rate_change;
  const uint64_t held = encoder_->settings().bitrate;
  const double ratio = static_cast<double>(bitrate) / static_cast<double>(held);
  // A recording has no margin to sit out a cut in.
  const bool large = ratio < (options_.recording ? 1 : kRigidRateShare) || ratio >= kWorthwhileRise;
  if (bitrate == held || !(change == RateChange::kFree || keyframe || large)) return true;
  if (change == RateChange::kReopen || bitrate == 0) return false;
  encoder_->SetBitrate(bitrate);
  return true;
}

absl::StatusOr<EncodedFrame> StreamEncoder::Shrink(EncodedFrame frame, const Nv12Picture& picture,
                                                   double limit_bytes) {
  VideoSettings settings = encoder_->settings();
  for (const int floor : kQuantizerFloors) {
    if (floor <= settings.quantizer_floor) continue;
    settings.quantizer_floor = floor;
    AFAR_ASSIGN_OR_RETURN(VideoEncoder coarser, VideoEncoder::Open(encoder_->device(), settings));
    AFAR_ASSIGN_OR_RETURN(EncodedFrame smaller, coarser.Encode(picture, {}));
    if (static_cast<double>(smaller.data.size()) <= limit_bytes ||
        (floor == kCoarsestQuantizer && smaller.data.size() < frame.data.size() * 2 / 3)) {
      encoder_ = std::move(coarser);
      floor_frames_ = options_.frames_per_second;
      return smaller;
    }
  }
  // Not even the coarsest keyframe fits. Do not pay to learn that again at every frame.
  futile_frames_ = options_.frames_per_second;
  return frame;
}

}  // namespace afar
