#pragma once

#include "common/ffmpeg.h"

namespace afar {

// Copies an NV12 frame into a 4:2:0 one of three planes. If that is larger, the edges repeat.
void CopyToPlanes(const AVFrame& nv12, AVFrame& planar);

// Turns a 4:2:0 frame of three planes from limited-range BT.709 into JFIF's full-range BT.601.
void ConvertToJfifColors(AVFrame& planar);

}  // namespace afar
