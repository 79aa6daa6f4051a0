#include "tests/bench/service/slow_link.h"

#include <absl/strings/str_format.h>
#include <absl/time/clock.h>

#include <algorithm>
#include <iostream>
#include <thread>

#include "client/client.h"
#include "client/loadtest/orbit.h"
#include "tests/server/support/viewer.h"
#include "tests/support/relay.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// In seconds.
constexpr double kCut = 8;
constexpr double kRestored = 38;
constexpr double kEnd = 60;
constexpr double kViewInterval = 1.0 / 30;
constexpr double kTurnSeconds = 8;
constexpr double kGoodDelay = 0.3;

struct Arrival {
  double time;
  double delay;  // From its view's sending until it was decoded.
  double bits;
  uint32_t width;
  uint64_t bitrate;
};

void PrintStretch(const char* name, const std::vector<Arrival>& all, double from, double to) {
  std::vector<double> delays;
  double bits = 0;
  int size_changes = 0;
  uint32_t width = 0;
  for (const Arrival& arrival : all) {
    if (arrival.time < from || arrival.time >= to) continue;
    delays.push_back(1000 * arrival.delay);
    bits += arrival.bits;
    if (width != 0 && width != arrival.width) ++size_changes;
    width = arrival.width;
  }
  std::ranges::sort(delays);
  std::cout << absl::StrFormat(
      "%-26s %4.1f fps %5.2f Mbit/s, delay p50 %4.0f max %4.0f ms, %d size changes, width %d\n",
      name, static_cast<double>(delays.size()) / (to - from), bits / (to - from) / 1e6,
      delays.at(delays.size() / 2), delays.back(), size_changes, width);
}

}  // namespace

void MeasureSlowLink(const std::string& server, const v1::View& view) {
  Relay relay(server);
  relay.SetRate(10e6);
  Viewer viewer(Must(Must(Client::Connect(relay.address())).OpenStream({})));
  const Orbit orbit(view, viewer.stream.opened().scene());
  const absl::Time start = absl::Now();
  std::thread sender([&] {
    for (int i = 0; i * kViewInterval < kEnd + 1; ++i) {
      const double time = i * kViewInterval;
      absl::SleepFor(start + absl::Seconds(time) - absl::Now());
      relay.SetRate(time >= kCut && time < kRestored ? 1e6 : 10e6);
      viewer.stream.SendView(orbit.At(time / kTurnSeconds));
    }
  });
  std::vector<Arrival> arrivals;
  for (double now = 0; now < kEnd;) {
    const v1::VideoFrame frame = Must(viewer.stream.ReceiveFrame(kPatience));
    Must(viewer.decoder.Skip(frame));
    viewer.stream.Acknowledge(frame.frame_number());
    now = absl::ToDoubleSeconds(absl::Now() - start);
    arrivals.push_back({now, now - static_cast<double>(frame.view_number() - 1) * kViewInterval,
                        8.0 * static_cast<double>(frame.data().size()), frame.size().width(),
                        frame.bitrate()});
  }
  sender.join();

  PrintStretch("10 Mbit/s", arrivals, 2, kCut);
  PrintStretch("1 Mbit/s, first 3 s", arrivals, kCut, kCut + 3);
  PrintStretch("1 Mbit/s, next 27 s", arrivals, kCut + 3, kRestored);
  PrintStretch("10 Mbit/s again, last 5 s", arrivals, kEnd - 5, kEnd);
  double last_late = kCut;
  double last_poor = kRestored;
  for (const Arrival& arrival : arrivals) {
    if (arrival.time < kRestored && arrival.delay >= kGoodDelay) last_late = arrival.time;
    if (arrival.bitrate < 4'000'000 || arrival.width < view.size().width())
      last_poor = arrival.time;
  }
  std::cout << absl::StrFormat(
      "The last delay of 300 ms or more came %.2f s after the cut.\n"
      "Full size and 4 Mbit/s were back %.1f s after the link was.\n",
      last_late - kCut, last_poor - kRestored);
}

}  // namespace afar
