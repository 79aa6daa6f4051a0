#pragma once

#include <functional>
#include <string>

#include "client/video_decoder.h"
#include "client/video_stream.h"

namespace afar {

// Only a hang takes this long.
inline constexpr absl::Duration kPatience = absl::Seconds(90);

// Asks again and again, until it is true or patience runs out.
bool Eventually(const std::function<bool()>& condition);

// From Prometheus's text format; -1 if there is no such series.
double ValueOfSeries(const std::string& text, const std::string& series);

// A stream with a real decoder. A failure throws, which fails the test.
struct Viewer {
  explicit Viewer(VideoStream opened);

  // Decodes and acknowledges.
  v1::VideoFrame Next();

  // These return the view's last frame.
  v1::VideoFrame Show(const v1::View& view) { return Converge(stream.SendView(view)); }
  v1::VideoFrame Converge(uint64_t view_number);

  // Listens a short while for a frame that must not come.
  bool IsSilent();

  VideoStream stream;
  VideoDecoder decoder;
  RgbPicture picture;
};

}  // namespace afar
