#pragma once

#include <string>

#include "afar/v1/view.pb.h"

namespace afar {

// Streams an orbit of `view` through a relay that is cut from 10 to 1 Mbit/s and later restored,
// and prints how delay, bitrate and size follow.
void MeasureSlowLink(const std::string& server, const v1::View& view);

}  // namespace afar
