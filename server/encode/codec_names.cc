#include "server/encode/codec_names.h"

#include <absl/strings/str_cat.h>

#include "common/text.h"

namespace afar {

const char* CodecName(v1::Codec codec) {
  switch (codec) {
    case v1::CODEC_H264:
      return "h264";
    case v1::CODEC_HEVC:
      return "hevc";
    case v1::CODEC_VP9:
      return "vp9";
    case v1::CODEC_AV1:
      return "av1";
    case v1::CODEC_JPEG:
      return "jpeg";
    default:
      return "unknown";
  }
}

absl::StatusOr<v1::Codec> ParseCodecName(const std::string& name) {
  for (const v1::Codec codec : kAllCodecs) {
    if (name == CodecName(codec)) return codec;
  }
  return absl::InvalidArgumentError(
      absl::StrCat("expected one of h264, hevc, vp9, av1, jpeg, not ", Quoted(name)));
}

}  // namespace afar
