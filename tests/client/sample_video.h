#pragma once

#include <string>
#include <vector>

#include "afar/v1/stream.pb.h"

namespace afar {

// The colour of every sample frame.
inline constexpr int kOrange[] = {200, 60, 30};

// A keyframe and the frames that follow it, encoded by the ffmpeg program. The sides must be even.
std::vector<v1::VideoFrame> OrangeVideo(v1::Codec codec, int width, int height, int frames);

}  // namespace afar
