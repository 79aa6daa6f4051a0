#include <absl/strings/match.h>
#include <absl/strings/str_format.h>
#include <absl/strings/strip.h>
#include <absl/time/clock.h>

#include <iostream>

extern "C" {
#include <libavutil/log.h>
}

#include "client/client.h"
#include "client/commands/commands.h"
#include "client/commands/film_flags.h"
#include "client/mp4_writer.h"
#include "common/progress_line.h"
#include "common/status.h"
#include "common/stop_signals.h"
#include "common/text.h"

namespace afar {
namespace {

// More than the server works on at once, so that it never waits for a view.
constexpr size_t kViewsAhead = 32;

// How soon Ctrl-C is noticed.
constexpr absl::Duration kPollInterval = absl::Milliseconds(100);

absl::StatusOr<v1::VideoFrame> ReceiveUnlessStopped(VideoStream& stream) {
  while (!StopRequested()) {
    absl::StatusOr<v1::VideoFrame> frame = stream.ReceiveFrame(kPollInterval);
    if (!absl::IsDeadlineExceeded(frame.status()) || stream.ended()) return frame;
  }
  return absl::CancelledError("interrupted; no video was written");
}

// The server names a bad view by its number, which is one more than its frame's.
absl::Status NameFrame(const absl::Status& error, const Film& film, size_t first, size_t end) {
  for (size_t frame = first; frame < end; ++frame) {
    absl::string_view why = error.message();
    if (absl::ConsumePrefix(&why, absl::StrCat("view ", frame + 1, ": "))) {
      return absl::InvalidArgumentError(absl::StrCat(film.frame_name, " ", frame, ": ", why));
    }
  }
  return error;
}

absl::Status Shoot(const Film& film, VideoStream& stream, Mp4Writer& video) {
  ProgressLine progress;
  size_t sent = 0;
  for (size_t received = 0; received < film.frames; ++received) {
    const size_t ahead = std::min(film.frames, received + kViewsAhead);
    while (sent < ahead) stream.SendView(film.view_at(sent++));
    const absl::StatusOr<v1::VideoFrame> frame = ReceiveUnlessStopped(stream);
    if (!frame.ok()) return NameFrame(frame.status(), film, received, sent);
    stream.Acknowledge(frame->frame_number());
    AFAR_RETURN_IF_ERROR(video.Append(*frame));
    progress.Show("recording", static_cast<double>(received) / static_cast<double>(film.frames));
  }
  return absl::OkStatus();
}

class RecordCommand final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    server_.Declare(arguments);
    const auto parse_output = [this](const std::string& text) {
      if (absl::EndsWithIgnoreCase(text, ".mp4")) return ParseValue(text, output_);
      return absl::InvalidArgumentError("expected a name that ends in .mp4, not " + Quoted(text));
    };
    arguments.Custom("-o,--output", "FILE.mp4", "The video to write", parse_output).Required();
    DeclareCodecFlag(arguments, codec_);
    arguments.Flag("--bitrate", "BITS", "The most bits per second (default: by size)", bitrate_);
    film_flags_.Declare(arguments);
  }

  absl::Status CheckUsage() const override { return film_flags_.CheckUsage(); }

  absl::Status Run() override {
    CatchStopSignals();
    av_log_set_level(AV_LOG_QUIET);  // Its errors come back as statuses.
    const uint32_t rate = film_flags_.frames_per_second();
    AFAR_ASSIGN_OR_RETURN(Mp4Writer video, Mp4Writer::Create(output_, rate, codec_));
    AFAR_RETURN_IF_ERROR(film_flags_.Load());
    AFAR_ASSIGN_OR_RETURN(const Client client, server_.Connect());
    v1::OpenStream open;
    open.set_scene(server_.scene);
    open.add_codecs(codec_);
    open.set_bitrate(bitrate_);
    open.set_frames_per_second(rate);
    open.set_pacing(v1::PACING_EVERY_VIEW);
    AFAR_ASSIGN_OR_RETURN(VideoStream stream, client.OpenStream(open));
    AFAR_ASSIGN_OR_RETURN(const Film film, film_flags_.Plan(client, stream.opened().scene()));

    const absl::Time started = absl::Now();
    AFAR_RETURN_IF_ERROR(Shoot(film, stream, video));
    AFAR_RETURN_IF_ERROR(video.Finish());
    const double seconds = absl::ToDoubleSeconds(absl::Now() - started);
    std::cout << absl::StrFormat("%s: %d frames in %.1f s (%.1f a second)\n",
                                 Printable(output_.string()), film.frames, seconds,
                                 static_cast<double>(film.frames) / seconds);
    // The video is whole, however the call ends.
    stream.Close().IgnoreError();
    return absl::OkStatus();
  }

 private:
  ServerFlags server_;
  FilmFlags film_flags_;
  std::filesystem::path output_;
  v1::Codec codec_ = v1::CODEC_H264;
  uint64_t bitrate_ = 0;
};

}  // namespace

std::unique_ptr<Command> MakeRecordCommand() { return std::make_unique<RecordCommand>(); }

}  // namespace afar
