#pragma once

#include <absl/status/statusor.h>

#include <map>

#include "renderer/pipeline/backend.h"
#include "server/encode/video_encoder.h"

namespace afar {

// Tries encoders on pictures in a back end's memory. The back end must outlive it.
class EncoderTrials {
 public:
  explicit EncoderTrials(const Backend& backend) : backend_(backend) {}

  // The device of that kind, which is opened once for all codecs.
  const absl::StatusOr<EncoderDevice>& Open(EncoderKind kind);

  // The device, if it encodes a few frames of the codec with no delay and keyframes on request.
  absl::StatusOr<EncoderDevice> Try(v1::Codec codec, EncoderKind kind);

 private:
  const Backend& backend_;
  std::map<EncoderKind, absl::StatusOr<EncoderDevice>> devices_;
};

}  // namespace afar
