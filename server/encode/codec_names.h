#pragma once

#include <absl/status/statusor.h>

#include <string>

#include "afar/v1/stream.pb.h"

namespace afar {

// In the server's order of preference.
inline constexpr v1::Codec kAllCodecs[] = {v1::CODEC_H264, v1::CODEC_HEVC, v1::CODEC_VP9,
                                           v1::CODEC_AV1, v1::CODEC_JPEG};

// "h264", "hevc", "vp9", "av1" or "jpeg"; "unknown" for any other number.
const char* CodecName(v1::Codec codec);
absl::StatusOr<v1::Codec> ParseCodecName(const std::string& name);

}  // namespace afar
