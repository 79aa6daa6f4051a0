#pragma once

#include <absl/status/status.h>

#include "common/ffmpeg.h"
#include "server/encode/encoder_traits.h"
#include "server/encode/video_settings.h"

// How bitrate and quality are put to each video encoder. For JPEG, see jpeg_quality.h.

namespace afar {

// A live encoder for which a new bitrate costs a keyframe aims at this share of its ceiling. So it
// can sit out a cut to that share, and pay for the keyframe of a deeper one within a second.
inline constexpr double kRigidRateShare = 0.8;

// Before the encoder is opened.
void SetQuality(const EncoderTraits& traits, const VideoSettings& settings,
                AVCodecContext& context);

// Before the encoder is opened, and before any frame that its RateChange allows. With
// `empty_buffer`, it forgets the bits that it has saved up.
void SetRate(const EncoderTraits& traits, const VideoSettings& settings, bool empty_buffer,
             AVCodecContext& context);

// Before each frame. Hardware and libaom cannot be steered frame by frame: they always spend what
// the bitrate allows, down to the quantiser of a sharp frame.
absl::Status SetSharpness(const EncoderTraits& traits, const VideoSettings& settings, bool sharp,
                          AVCodecContext& context, AVFrame& frame);

}  // namespace afar
