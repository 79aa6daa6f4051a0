#include "client/loadtest/viewer.h"

#include <random>
#include <thread>

#include "client/client.h"
#include "client/loadtest/orbit.h"
#include "client/video_decoder.h"
#include "common/retry_hint.h"
#include "common/status.h"

namespace afar {
namespace {

constexpr double kSecondsPerTurn = 20;

// How soon an interruption is noticed.
constexpr absl::Duration kPollInterval = absl::Milliseconds(500);
constexpr absl::Duration kWaitAfterError = absl::Seconds(1);
constexpr absl::Duration kShortestWait = absl::Milliseconds(50);
constexpr absl::Duration kCloseTimeout = absl::Seconds(2);

// When a viewer leaves, a view that has waited longer is overdue; a younger one is on its way.
constexpr double kOverdueMs = 1000;

double Milliseconds(SteadyTime from, SteadyTime to) {
  return std::chrono::duration<double, std::milli>(to - from).count();
}

void SleepUntil(SteadyTime time, const LoadRun& run) {
  while (SteadyNow() < std::min(time, run.end.load())) {
    std::this_thread::sleep_until(
        std::min({time, run.end.load(), After(SteadyNow(), kPollInterval)}));
  }
}

// "view 7: why" and "frame 9: why" give "why", so that equal faults are counted together.
std::string WithoutNumber(const absl::Status& error) {
  std::string message(error.message());
  const size_t colon = message.find(": ");
  const bool numbered = message.starts_with("view ") || message.starts_with("frame ");
  if (numbered && colon != std::string::npos) message.erase(0, colon + 2);
  return message;
}

// One stay on one stream. View N is due N - 1 periods after it starts, whatever has come back.
class Viewer {
 public:
  Viewer(const Seat& seat, const LoadRun& run, VideoStream& stream, VideoDecoder decoder)
      : seat_(seat),
        run_(run),
        stream_(stream),
        decoder_(std::move(decoder)),
        orbit_(run.options.view, stream.opened().scene()) {}

  // Fails if the stream ends first.
  absl::Status Watch(SteadyTime leaves) {
    absl::Status status;
    while (status.ok()) {
      const SteadyTime end = std::min(leaves, run_.end.load());
      if (SteadyNow() >= end) break;
      while (DueAt(sent_ + 1) <= SteadyNow()) sent_ = stream_.SendView(ViewAt(sent_));
      status = ReadUntil(std::min({end, DueAt(sent_ + 1), After(SteadyNow(), kPollInterval)}));
      const uint64_t reconnects = stream_.reconnects();
      if (reconnects > reconnects_) run_.tally.CountReconnects(reconnects - reconnects_);
      reconnects_ = reconnects;
    }
    const SteadyTime now = SteadyNow();
    // A server that stops answering must not improve the figures.
    Observation wait = {.time = now, .gap_ms = Milliseconds(last_answer_, now)};
    for (uint64_t view = answered_ + 1; view <= sent_; ++view) {
      const double waited = Milliseconds(DueAt(view), now);
      if (waited > kOverdueMs) wait.latencies_ms.push_back(waited);
    }
    run_.tally.Observe(seat_, wait);
    if (status.ok() && answered_ == 0 && !wait.latencies_ms.empty()) {
      run_.tally.CountError("a viewer got no frame");
    }
    return status;
  }

 private:
  SteadyTime DueAt(uint64_t view) const {
    if (seat_.kind == ViewerKind::kIdle && view > 1) return SteadyTime::max();
    return After(start_, absl::Seconds(static_cast<double>(view - 1) / run_.options.fps));
  }

  v1::View ViewAt(uint64_t step) const {
    const std::vector<v1::View>& path = run_.options.path;
    if (path.empty()) {
      const double seconds = static_cast<double>(step) / run_.options.fps;
      return orbit_.At(seat_.phase + seconds / kSecondsPerTurn);
    }
    const auto first = static_cast<size_t>(seat_.phase * static_cast<double>(path.size()));
    return path[(first + step) % path.size()];
  }

  // Takes one frame at most.
  absl::Status ReadUntil(SteadyTime deadline) {
    if (held_frame_ != 0) {
      std::this_thread::sleep_until(std::min(deadline, held_until_));
      if (SteadyNow() >= held_until_) stream_.Acknowledge(std::exchange(held_frame_, 0));
      return absl::OkStatus();
    }
    const bool had_ended = stream_.ended();
    const absl::StatusOr<v1::VideoFrame> frame =
        stream_.ReceiveFrame(absl::FromChrono(deadline - SteadyNow()));
    if (frame.ok()) {
      Show(*frame);
    } else if (had_ended) {
      return frame.status();
    } else if (absl::IsInvalidArgument(frame.status()) && !stream_.ended()) {
      run_.tally.CountError(WithoutNumber(frame.status()));
    }
    return absl::OkStatus();
  }

  void Show(const v1::VideoFrame& frame) {
    const absl::Status decoded = decoder_.Skip(frame);
    const SteadyTime now = SteadyNow();
    if (seat_.kind == ViewerKind::kSlow) {
      held_frame_ = frame.frame_number();
      held_until_ = After(now, absl::Seconds(run_.options.slow_delay));
    } else {
      stream_.Acknowledge(frame.frame_number());
    }
    if (!decoded.ok()) {
      run_.tally.CountError(WithoutNumber(decoded));
      stream_.RequestKeyframe();
      return;
    }
    Observation seen = {.time = now,
                        .frame_bytes = frame.data().size(),
                        .reduced = frame.size().width() < frame.view_size().width() ||
                                   frame.size().height() < frame.view_size().height()};
    if (frame.view_number() > answered_ && frame.view_number() <= sent_) {
      // The views that the server skipped have waited until now too.
      while (answered_ < frame.view_number()) {
        seen.latencies_ms.push_back(Milliseconds(DueAt(++answered_), now));
      }
      seen.frame_latency_ms = seen.latencies_ms.back();
      seen.gap_ms = Milliseconds(std::exchange(last_answer_, now), now);
    }
    run_.tally.Observe(seat_, seen);
  }

  const Seat& seat_;
  const LoadRun& run_;
  VideoStream& stream_;
  VideoDecoder decoder_;
  const Orbit orbit_;
  const SteadyTime start_ = SteadyNow();

  uint64_t sent_ = 0;      // The latest view.
  uint64_t answered_ = 0;  // The latest view that a frame has shown.
  SteadyTime last_answer_ = start_;
  uint64_t reconnects_ = 0;
  uint64_t held_frame_ = 0;  // What a slow reader has yet to acknowledge.
  SteadyTime held_until_;
};

absl::Status Visit(const Seat& seat, const LoadRun& run, absl::Duration stay) {
  // Long enough that a server which only opens late is not blamed for the test's end.
  const absl::Duration timeout = absl::FromChrono(run.end.load() - SteadyNow()) + kCloseTimeout;
  AFAR_ASSIGN_OR_RETURN(VideoStream stream, OpenLoadStream(run.options, timeout));
  run.tally.CountStream();
  AFAR_ASSIGN_OR_RETURN(VideoDecoder decoder, VideoDecoder::Create(stream.opened().codec()));
  AFAR_RETURN_IF_ERROR(
      Viewer(seat, run, stream, std::move(decoder)).Watch(After(SteadyNow(), stay)));
  if (SteadyNow() >= run.end.load()) {
    if (!stream.connected()) return absl::UnavailableError("a viewer had no server at the end");
    run.tally.CountInstance(stream.opened().instance());
  }
  // Waiting frees the viewer's place on the server before the next one asks for it.
  stream.Close(kCloseTimeout).IgnoreError();
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<VideoStream> OpenLoadStream(const LoadOptions& options, absl::Duration timeout) {
  ClientOptions limited = options.client;
  limited.connect_timeout = std::min(limited.connect_timeout, timeout);
  limited.call_timeout = std::min(limited.call_timeout, timeout);
  AFAR_ASSIGN_OR_RETURN(const Client client, Client::Connect(options.address, limited));
  v1::OpenStream open;
  open.set_scene(options.scene);
  open.add_codecs(options.codec);
  open.set_bitrate(options.bitrate);
  open.set_frames_per_second(options.fps);
  return client.OpenStream(open);
}

void FillSeat(const Seat& seat, const LoadRun& run) {
  const bool churns = seat.kind == ViewerKind::kMoving && run.options.churn > 0;
  std::mt19937 random(seat.index);
  std::exponential_distribution<double> stays;
  SleepUntil(seat.joins, run);
  while (SteadyNow() < run.end.load()) {
    const absl::Status status =
        Visit(seat, run,
              churns ? absl::Seconds(run.options.churn * stays(random)) : absl::InfiniteDuration());
    if (status.ok()) continue;
    run.tally.CountError(std::string(status.message()));
    const auto hint = RetryHint(status);
    const absl::Duration wait = hint ? absl::FromChrono(*hint) : kWaitAfterError;
    SleepUntil(After(SteadyNow(), std::max(wait, kShortestWait)), run);
  }
}

}  // namespace afar
