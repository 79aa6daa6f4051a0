#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>
#include <sys/resource.h>

#include <iostream>

#include "client/commands/commands.h"
#include "client/loadtest/report_text.h"
#include "client/loadtest/run_load.h"
#include "common/camera_path.h"
#include "common/status.h"
#include "common/stop_signals.h"

namespace afar {
namespace {

// Of --fps. No viewer gets quite all of its frames, since connecting takes time.
constexpr double kCapacityShare = 0.9;

// Each viewer takes a socket, and the usual soft limit is 1,024. Should this fail, the viewers that
// get none are counted as errors.
void AllowManySockets() {
  if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
  }
}

absl::Status Verdict(const LoadReport& report, const Thresholds& thresholds) {
  const std::vector<std::string> missed = MissedThresholds(report, thresholds);
  return missed.empty() ? absl::OkStatus()
                        : absl::FailedPreconditionError(absl::StrJoin(missed, "; "));
}

class LoadTestCommand final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    server_.Declare(arguments);
    arguments.Flag("--viewers", "N", "Viewers that keep moving", load_.viewers).Required();
    arguments.Flag("--seconds", "S", "How long to measure (default: 10)", load_.seconds);
    arguments.Flag("--ramp", "S", "Let the viewers join over this time first", load_.ramp);
    arguments.Flag("--fps", "N", "Views that each sends a second (default: 30)", load_.fps);
    arguments.Flag("--path", "FILE.json", "A camera path to follow (default: an orbit)", path_);
    arguments.Flag("--churn", "S", "Replace each viewer after this mean time", load_.churn);
    arguments.Flag("--slow-readers", "N", "Further viewers that read slowly", load_.slow_readers);
    arguments.Flag("--slow-delay", "S", "Their wait after each frame (default: 0.5)",
                   load_.slow_delay);
    arguments.Flag("--idle-viewers", "N", "Further viewers that send one view", load_.idle_viewers);
    DeclareCodecFlag(arguments, load_.codec);
    arguments.Flag("--bitrate", "BITS", "The most bits per second for each (default: by size)",
                   load_.bitrate);
    arguments.Flag("--interval", "S", "Also give figures for each such time", load_.interval);
    arguments.Flag("--min-fps", "FPS", "Fail if any viewer gets less", thresholds_.min_fps);
    arguments.Flag("--max-p99", "MS", "Fail if the p99 latency is higher", thresholds_.max_p99_ms);
    arguments.Flag("--max-errors", "N", "Fail if there are more errors (default: 0)",
                   thresholds_.max_errors);
    arguments.Switch("--find-capacity", "Search for the most viewers that pass, up to --viewers",
                     find_capacity_);
    arguments.Switch("--json", "Print JSON", json_);
    arguments.ViewFlags(load_.view);
  }

  absl::Status Run() override {
    load_.address = server_.address;
    load_.scene = server_.scene;
    AFAR_ASSIGN_OR_RETURN(load_.client, server_.Options());
    if (!path_.empty()) {
      AFAR_ASSIGN_OR_RETURN(load_.path,
                            ReadCameraPath(path_, load_.view, 1.0 / std::max(load_.fps, 1U)));
    }
    AFAR_RETURN_IF_ERROR(CheckLoadOptions(load_));
    AllowManySockets();
    CatchStopSignals();
    return find_capacity_ ? Search() : Measure();
  }

 private:
  absl::Status Measure() const {
    const auto show = [](const LoadInterval& interval) {
      std::cerr << absl::StrFormat("%.1f s: %s\n", interval.end_seconds,
                                   LoadLine(interval.figures, interval.errors));
    };
    AFAR_ASSIGN_OR_RETURN(const LoadReport report, RunLoadTest(load_, {StopRequested, show}));
    std::cout << (json_ ? LoadJson(report) : LoadTable(report)) << std::flush;
    if (StopRequested()) return absl::CancelledError("interrupted");
    return Verdict(report, thresholds_);
  }

  absl::Status Search() {
    if (load_.viewers == 0) return absl::InvalidArgumentError("a search needs --viewers above 0");
    if (!thresholds_.min_fps) thresholds_.min_fps = kCapacityShare * load_.fps;
    const auto run = [this](uint32_t viewers) -> absl::StatusOr<LoadReport> {
      LoadOptions trial = load_;
      trial.viewers = viewers;
      AFAR_ASSIGN_OR_RETURN(LoadReport report, RunLoadTest(trial, {StopRequested}));
      if (StopRequested()) return absl::CancelledError("interrupted");
      std::cerr << LoadLine(report.figures, report.errors) + "\n";
      return report;
    };
    AFAR_ASSIGN_OR_RETURN(const CapacityReport search,
                          FindCapacity(load_.viewers, thresholds_, run));
    std::cout << (json_ ? CapacityJson(search) : CapacityTable(search)) << std::flush;
    // The first trial has one viewer.
    return Verdict(search.trials.front().report, thresholds_);
  }

  ServerFlags server_;
  LoadOptions load_;
  Thresholds thresholds_;
  std::filesystem::path path_;
  bool find_capacity_ = false;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeLoadTestCommand() { return std::make_unique<LoadTestCommand>(); }

}  // namespace afar
