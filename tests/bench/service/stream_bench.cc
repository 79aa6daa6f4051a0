// stream_bench delay|viewers|start SCENE PATH.json: a real server on loopback, as its viewers find
// it. It prints JSON, with times in milliseconds. Frames are 1280x720, at the fast quality.
//
//   delay    From a view's sending until its frame is decoded, and what of that is no one's work.
//   viewers  The frames a second of 1, 8 and 10 viewers together, and of 8 with equal views.
//   start    From starting the program until the first frame is decoded.

#include <absl/strings/str_format.h>
#include <absl/time/clock.h>

#include <algorithm>
#include <future>
#include <iostream>
#include <map>

#include "client/client.h"
#include "common/camera_path.h"
#include "common/view_options.h"
#include "tests/server/support/replica.h"
#include "tests/server/support/viewer.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using Views = std::vector<v1::View>;

double MillisecondsSince(absl::Time start) {
  return absl::ToDoubleMilliseconds(absl::Now() - start);
}

double Quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values[static_cast<size_t>(share * static_cast<double>(values.size()))];
}

VideoStream Open(const Replica& server) {
  v1::OpenStream open;
  open.set_adaptation(v1::ADAPTATION_NONE);
  return Must(Must(Client::Connect(server.grpc())).OpenStream(open));
}

void MeasureDelay(const std::string& scene, const Views& views) {
  const Replica server({scene});
  VideoStream stream = Open(server);
  VideoDecoder decoder = Must(VideoDecoder::Create());
  std::vector<double> delays;
  std::vector<double> unexplained;
  // The first frame makes the buffers and the encoder, and is not counted.
  for (size_t i = 0; i <= views.size(); ++i) {
    const absl::Time sent = absl::Now();
    stream.SendView(views[(i + views.size() - 1) % views.size()]);
    const v1::VideoFrame frame = Must(stream.ReceiveFrame(kPatience));
    double waited = MillisecondsSince(sent);
    Must(decoder.Decode(frame));
    const double delay = MillisecondsSince(sent);
    stream.Acknowledge(frame.frame_number());
    for (const v1::StageTime& time : frame.stage_times()) waited -= time.milliseconds();
    if (i == 0) continue;
    delays.push_back(delay);
    unexplained.push_back(waited);
  }
  absl::PrintF(R"({"p50": %.1f, "p99": %.1f, "unexplained_p50": %.2f})", Quantile(delays, 0.5),
               Quantile(delays, 0.99), Quantile(unexplained, 0.5));
}

// Each is sent 60 views a second. None decodes, since that would take the server's cores.
double FramesPerSecond(const Replica& server, const Views& views, size_t viewers, bool equal) {
  const absl::Duration warm_up = absl::Seconds(1);
  const absl::Duration measured = absl::Seconds(6);
  std::vector<VideoStream> streams;
  streams.reserve(viewers);
  for (size_t i = 0; i < viewers; ++i) {
    // Its first frame makes its buffers and its encoder.
    VideoStream& stream = streams.emplace_back(Open(server));
    stream.SendView(views[i % views.size()]);
    stream.Acknowledge(Must(stream.ReceiveFrame(kPatience)).frame_number());
  }
  const absl::Time start = absl::Now();
  const absl::Time end = start + warm_up + measured;
  std::vector<std::future<int>> counts;
  counts.reserve(viewers);
  for (VideoStream& stream : streams) {
    counts.push_back(std::async(std::launch::async, [&] {
      int count = 0;
      while (absl::Now() < end) {
        const absl::StatusOr<v1::VideoFrame> frame = stream.ReceiveFrame(end - absl::Now());
        if (absl::IsDeadlineExceeded(frame.status()) && !stream.ended()) break;
        stream.Acknowledge(Must(frame).frame_number());
        if (absl::Now() > start + warm_up) ++count;
      }
      return count;
    }));
  }
  // Every round walks the whole path once while it is measured.
  for (size_t tick = 0; absl::Now() < end; ++tick) {
    const auto place = static_cast<size_t>(absl::FDivDuration(absl::Now() - start, measured) *
                                           static_cast<double>(views.size()));
    for (size_t i = 0; i < viewers; ++i) {
      v1::View view = views[(place + (equal ? 0 : i * views.size() / viewers)) % views.size()];
      // No view comes twice, and different viewers never meet.
      view.set_time_seconds(1e-6 * static_cast<double>(tick * viewers + (equal ? 0 : i)));
      streams[i].SendView(view);
    }
    absl::SleepFor(absl::Seconds(1) / 60);
  }
  int frames = 0;
  for (std::future<int>& count : counts) frames += count.get();
  return frames / absl::ToDoubleSeconds(measured);
}

void MeasureViewers(const std::string& scene, const Views& views) {
  constexpr int kRounds = 2;
  const Replica server({scene});
  double fps[4] = {};
  for (int round = 0; round < kRounds; ++round) {
    fps[0] += FramesPerSecond(server, views, 1, false) / kRounds;
    fps[1] += FramesPerSecond(server, views, 8, false) / kRounds;
    fps[2] += FramesPerSecond(server, views, 10, false) / kRounds;
    fps[3] += FramesPerSecond(server, views, 8, true) / kRounds;
  }
  absl::PrintF(R"({"one": %.2f, "eight": %.2f, "ten": %.2f, "eight_equal": %.2f})", fps[0], fps[1],
               fps[2], fps[3]);
}

void MeasureStart(const std::string& scene, const Views& views) {
  const absl::Time start = absl::Now();
  const Replica server({scene});
  const double ready = MillisecondsSince(start);
  Viewer viewer(Open(server));
  viewer.stream.SendView(views[0]);
  viewer.Next();
  absl::PrintF(R"({"ready": %.0f, "first_frame": %.0f})", ready, MillisecondsSince(start));
}

int Run(const std::vector<std::string>& words) {
  const std::map<std::string, void (*)(const std::string&, const Views&)> parts = {
      {"delay", MeasureDelay}, {"viewers", MeasureViewers}, {"start", MeasureStart}};
  if (words.size() != 3 || !parts.contains(words[0])) {
    std::cerr << "usage: stream_bench delay|viewers|start SCENE PATH.json\n";
    return 2;
  }
  v1::View base;
  Must(ApplyViewOption("size", "1280x720", base));
  Must(ApplyViewOption("set", "quality.preset=fast", base));
  Must(ApplyViewOption("spp", "1", base));
  parts.at(words[0])(words[1], Must(ReadCameraPath(words[2], base)));
  absl::PrintF("\n");
  return 0;
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  try {
    return afar::Run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << "stream_bench: " << error.what() << "\n";
    return 1;
  }
}
