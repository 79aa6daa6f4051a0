#include "tests/server/support/viewer.h"

#include <absl/time/clock.h>

#include "tests/support/status_matchers.h"

namespace afar {

bool Eventually(const std::function<bool()>& condition) {
  const absl::Time deadline = absl::Now() + kPatience;
  while (!condition()) {
    if (absl::Now() > deadline) return false;
    absl::SleepFor(absl::Milliseconds(5));
  }
  return true;
}

double ValueOfSeries(const std::string& text, const std::string& series) {
  const size_t line = text.find(absl::StrCat("\n", series, " "));
  return line == std::string::npos ? -1 : std::stod(text.substr(line + series.size() + 2));
}

Viewer::Viewer(VideoStream opened)
    : stream(std::move(opened)), decoder(Must(VideoDecoder::Create(stream.opened().codec()))) {}

v1::VideoFrame Viewer::Next() {
  v1::VideoFrame frame = Must(stream.ReceiveFrame(kPatience));
  picture = Must(decoder.Decode(frame));
  stream.Acknowledge(frame.frame_number());
  return frame;
}

v1::VideoFrame Viewer::Converge(uint64_t view_number) {
  while (true) {
    v1::VideoFrame frame = Next();
    if (frame.view_number() == view_number && frame.converged()) return frame;
  }
}

bool Viewer::IsSilent() {
  return absl::IsDeadlineExceeded(stream.ReceiveFrame(absl::Milliseconds(150)).status());
}

}  // namespace afar
