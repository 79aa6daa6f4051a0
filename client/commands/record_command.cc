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
#include "client/mp4_writer.h"
#include "common/camera_path.h"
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

class RecordCommand final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    server_.Declare(arguments);
    arguments.Flag("--path", "FILE.json", "A camera path: one frame for each entry", path_)
        .Required();
    const auto parse_output = [this](const std::string& text) {
      if (absl::EndsWithIgnoreCase(text, ".mp4")) return ParseValue(text, output_);
      return absl::InvalidArgumentError("expected a name that ends in .mp4, not " + Quoted(text));
    };
    arguments.Custom("-o,--output", "FILE.mp4", "The video to write", parse_output).Required();
    DeclareCodecFlag(arguments, codec_);
    arguments.Flag("--bitrate", "BITS", "The most bits per second (default: by size)", bitrate_);
    arguments.Flag("--fps", "N", "Frames per second of the video (default: 30)", rate_);
    arguments.ViewFlags(view_);
  }

  absl::Status Run() override {
    CatchStopSignals();
    av_log_set_level(AV_LOG_QUIET);  // Its errors come back as statuses.
    AFAR_ASSIGN_OR_RETURN(Mp4Writer video, Mp4Writer::Create(output_, rate_, codec_));
    AFAR_ASSIGN_OR_RETURN(const auto views, ReadCameraPath(path_, view_, 1.0 / rate_));
    AFAR_ASSIGN_OR_RETURN(const Client client, server_.Connect());
    v1::OpenStream open;
    open.set_scene(server_.scene);
    open.add_codecs(codec_);
    open.set_bitrate(bitrate_);
    open.set_frames_per_second(rate_);
    open.set_pacing(v1::PACING_EVERY_VIEW);
    AFAR_ASSIGN_OR_RETURN(VideoStream stream, client.OpenStream(open));
    AFAR_RETURN_IF_ERROR(CheckOneSize(views, stream.opened().scene().default_view()));

    const absl::Time started = absl::Now();
    AFAR_RETURN_IF_ERROR(Record(views, stream, video));
    AFAR_RETURN_IF_ERROR(video.Finish());
    const double seconds = absl::ToDoubleSeconds(absl::Now() - started);
    std::cout << absl::StrFormat("%s: %d frames in %.1f s (%.1f a second)\n",
                                 Printable(output_.string()), views.size(), seconds,
                                 static_cast<double>(views.size()) / seconds);
    // The video is whole, however the call ends.
    stream.Close().IgnoreError();
    return absl::OkStatus();
  }

 private:
  absl::Status EntryError(size_t entry, absl::string_view why) const {
    return absl::InvalidArgumentError(
        absl::StrCat(Printable(path_.string()), ": entry ", entry, ": ", why));
  }

  absl::Status CheckOneSize(const std::vector<v1::View>& views, const v1::View& fallback) const {
    const auto size_of = [&](const v1::View& view) {
      const v1::Size& size = view.has_size() ? view.size() : fallback.size();
      return absl::StrCat(size.width(), "x", size.height());
    };
    for (size_t i = 1; i < views.size(); ++i) {
      if (size_of(views[i]) == size_of(views[0])) continue;
      return EntryError(i, absl::StrCat("the size is ", size_of(views[i]), ", but the video's is ",
                                        size_of(views[0])));
    }
    return absl::OkStatus();
  }

  // The server names a bad view by its number, which is one more than its entry's.
  absl::Status NameEntry(const absl::Status& error, size_t views_sent) const {
    for (size_t entry = 0; entry < views_sent; ++entry) {
      absl::string_view why = error.message();
      if (absl::ConsumePrefix(&why, absl::StrCat("view ", entry + 1, ": "))) {
        return EntryError(entry, why);
      }
    }
    return error;
  }

  absl::Status Record(const std::vector<v1::View>& views, VideoStream& stream,
                      Mp4Writer& video) const {
    ProgressLine progress;
    size_t sent = 0;
    for (size_t received = 0; received < views.size(); ++received) {
      while (sent < std::min(views.size(), received + kViewsAhead)) stream.SendView(views[sent++]);
      const absl::StatusOr<v1::VideoFrame> frame = ReceiveUnlessStopped(stream);
      if (!frame.ok()) return NameEntry(frame.status(), sent);
      stream.Acknowledge(frame->frame_number());
      AFAR_RETURN_IF_ERROR(video.Append(*frame));
      progress.Show("recording", static_cast<double>(received) / static_cast<double>(views.size()));
    }
    return absl::OkStatus();
  }

  ServerFlags server_;
  std::filesystem::path path_;
  std::filesystem::path output_;
  v1::Codec codec_ = v1::CODEC_H264;
  uint64_t bitrate_ = 0;
  uint32_t rate_ = 30;
  v1::View view_;
};

}  // namespace

std::unique_ptr<Command> MakeRecordCommand() { return std::make_unique<RecordCommand>(); }

}  // namespace afar
