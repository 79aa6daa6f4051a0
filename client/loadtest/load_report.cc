#include "client/loadtest/load_report.h"

#include <absl/strings/str_format.h>

#include <algorithm>

namespace afar {

std::vector<std::string> MissedThresholds(const LoadReport& report, const Thresholds& thresholds) {
  std::vector<std::string> missed;
  const LoadFigures& figures = report.figures;
  if (thresholds.min_fps && figures.slowest_viewer_fps < *thresholds.min_fps) {
    missed.push_back(absl::StrFormat("the slowest viewer got %.2f fps, below --min-fps %g",
                                     figures.slowest_viewer_fps, *thresholds.min_fps));
  }
  if (thresholds.max_p99_ms && figures.latency_ms.p99 > *thresholds.max_p99_ms) {
    missed.push_back(absl::StrFormat("the p99 latency is %.1f ms, above --max-p99 %g",
                                     figures.latency_ms.p99, *thresholds.max_p99_ms));
  }
  if (report.errors > thresholds.max_errors) {
    missed.push_back(absl::StrFormat("the count of errors is %d, above --max-errors %d",
                                     report.errors, thresholds.max_errors));
    const auto commonest =
        std::max_element(report.error_messages.begin(), report.error_messages.end(),
                         [](const auto& a, const auto& b) { return a.second < b.second; });
    if (commonest != report.error_messages.end()) missed.back() += " (" + commonest->first + ")";
  }
  return missed;
}

}  // namespace afar
