#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <vector>

#include "afar/v1/stream.pb.h"
#include "renderer/pipeline/backend.h"
#include "server/encode/video_encoder.h"

namespace afar {

// The codecs that a server offers, each with the device that encodes it. Any thread may read it.
class EncoderSet {
 public:
  // Trial-encodes each codec of `wanted` (empty for all) on the best device that passes: NVENC for
  // the cuda back end, NVENC or VA-API for egl, and else software. Fails only if none works.
  static absl::StatusOr<EncoderSet> Try(const Backend& backend,
                                        const std::vector<v1::Codec>& wanted = {});

  // Those that passed, H.264 first.
  std::vector<v1::Codec> codecs() const;

  // For the client's first codec that passed; an empty list means H.264. Else UNIMPLEMENTED.
  absl::StatusOr<EncoderDevice> Negotiate(const v1::OpenStream& open) const;

  // A sentence for each codec that failed altogether, and each fall from hardware to software.
  const std::vector<std::string>& warnings() const { return warnings_; }

  // Whether a GPU back end has its H.264 in software.
  bool fell_back() const { return fell_back_; }

  // FFmpeg's name for the first codec's encoder.
  const char* main_encoder() const;

 private:
  std::vector<EncoderDevice> devices_;
  std::vector<std::string> warnings_;
  bool fell_back_ = false;
};

}  // namespace afar
