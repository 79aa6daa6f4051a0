#pragma once

#include <cstdint>

#include "afar/v1/stream.pb.h"

namespace afar {

enum class EncoderKind { kSoftware, kNvenc, kVaapi };

// What an open encoder's wrapper in FFmpeg 5.1 does with a new bitrate.
enum class RateChange {
  kFree,      // It applies to the next frame.
  kKeyframe,  // It applies to the next frame, which becomes a keyframe.
  kReopen,    // It is ignored.
};

// How one of FFmpeg's encoders is driven.
struct EncoderTraits {
  v1::Codec codec;
  EncoderKind kind;
  const char* name;  // FFmpeg's.
  RateChange rate_change;
  // NAME=VALUE, with spaces between. Most turn off something that would hold a frame back.
  const char* options;
  uint32_t least_side = 2;  // In pixels. Smaller pictures are padded.
  // Its buffer is only a target, which a hard picture overruns many times.
  bool overshoots = false;
};

// Null if there is no such encoder, as for VP9 on NVENC.
const EncoderTraits* FindEncoder(v1::Codec codec, EncoderKind kind);

}  // namespace afar
