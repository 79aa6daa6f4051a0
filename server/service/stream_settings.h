#pragma once

#include <absl/status/statusor.h>

#include "afar/v1/stream.pb.h"
#include "server/encode/encoder_set.h"
#include "server/service/rate_control.h"

namespace afar {

// What a client opened a stream with: checked, negotiated, and with defaults filled in.
struct StreamSettings {
  static absl::StatusOr<StreamSettings> From(const v1::OpenStream& open,
                                             const EncoderSet& encoders);

  // In bits per second, on a perfect link.
  uint64_t BitrateFor(uint64_t pixels) const;

  RateControl::Options RateOptions() const;

  // The most frames between the start of their rendering and their acknowledgement.
  uint32_t Window() const;

  EncoderDevice encoder;
  uint64_t bitrate = 0;  // 0 if the size is to choose it.
  uint32_t frames_per_second = 30;
  bool recording = false;
  v1::Adaptation adaptation = v1::ADAPTATION_BITRATE_AND_SIZE;
};

}  // namespace afar
