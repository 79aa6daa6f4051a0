#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>

#include "client/loadtest/report_text.h"
#include "common/text.h"

namespace afar {
namespace {

constexpr char kColumns[] =
    "viewers  slowest fps  mean fps   p50 ms   p99 ms   gap ms  Mbit/s  reduced  reconnects  "
    "errors\n";

std::string Columns(const LoadFigures& figures, uint64_t reconnects, uint64_t errors) {
  return absl::StrFormat("%7d %12.1f %9.1f %8.1f %8.1f %8.0f %7.2f %7.0f%% %11d %7d\n",
                         figures.viewers, figures.slowest_viewer_fps, figures.mean_viewer_fps,
                         figures.latency_ms.p50, figures.latency_ms.p99, figures.longest_gap_ms,
                         figures.bitrate / 1e6, 100 * figures.reduced_frame_share, reconnects,
                         errors);
}

std::string Row(const char* name, const std::string& value) {
  return absl::StrFormat("%-16s%s\n", name, value);
}

std::string Spread(const Percentiles& times) {
  return absl::StrFormat("p50 %.1f, p90 %.1f, p99 %.1f, max %.1f ms", times.p50, times.p90,
                         times.p99, times.max);
}

std::string FigureRows(const LoadFigures& figures) {
  return absl::StrCat(
      Row("fps per viewer", absl::StrFormat("slowest %.1f, mean %.1f", figures.slowest_viewer_fps,
                                            figures.mean_viewer_fps)),
      Row("latency", Spread(figures.latency_ms)),
      Row("frame latency", Spread(figures.frame_latency_ms)),
      Row("longest gap", absl::StrFormat("%.0f ms", figures.longest_gap_ms)),
      Row("bitrate", absl::StrFormat("%.2f Mbit/s per viewer", figures.bitrate / 1e6)),
      Row("frames", absl::StrFormat("%d, %.0f%% below full size", figures.frames,
                                    100 * figures.reduced_frame_share)));
}

}  // namespace

std::string LoadTable(const LoadReport& report) {
  std::string text;
  if (!report.intervals.empty()) {
    absl::StrAppend(&text, "seconds  ", kColumns);
    for (const LoadInterval& interval : report.intervals) {
      absl::StrAppendFormat(&text, "%7.1f  %s", interval.end_seconds,
                            Columns(interval.figures, interval.reconnects, interval.errors));
    }
    text += '\n';
  }
  text += Row("viewers", absl::StrFormat("%d for %.1f s", report.figures.viewers, report.seconds));
  if (report.figures.viewers > 0) text += FigureRows(report.figures);
  if (const LoadFigures& slow = report.slow_readers; slow.viewers > 0) {
    text += Row("slow readers", absl::StrFormat("%d at %.1f fps; latency %s", slow.viewers,
                                                slow.mean_viewer_fps, Spread(slow.latency_ms)));
  }
  if (report.idle_viewers > 0) text += Row("idle viewers", absl::StrCat(report.idle_viewers));
  text += Row("streams", absl::StrCat(report.streams));
  text += Row("reconnects", absl::StrCat(report.reconnects));
  for (const auto& [instance, viewers] : report.viewers_per_instance) {
    text += Row("instance", absl::StrCat(Printable(instance), ": ", viewers, " at the end"));
  }
  text += Row("errors", absl::StrCat(report.errors));
  for (const auto& [message, count] : report.error_messages) {
    absl::StrAppendFormat(&text, "%14d  %s\n", count, message);
  }
  return text;
}

std::string CapacityTable(const CapacityReport& search) {
  std::string text = absl::StrCat("result  ", kColumns);
  bool none_failed = true;
  for (const CapacityTrial& trial : search.trials) {
    none_failed = none_failed && trial.passed;
    const LoadReport& report = trial.report;
    absl::StrAppend(&text, trial.passed ? "passed  " : "failed  ",
                    Columns(report.figures, report.reconnects, report.errors));
  }
  absl::StrAppend(&text, "\ncapacity: ", search.capacity,
                  none_failed ? " or more; raise --viewers\n" : "\n");
  return text;
}

std::string LoadLine(const LoadFigures& figures, uint64_t errors) {
  return absl::StrFormat("viewers %d, slowest %.1f fps, p99 %.0f ms, errors %d", figures.viewers,
                         figures.slowest_viewer_fps, figures.latency_ms.p99, errors);
}

}  // namespace afar
