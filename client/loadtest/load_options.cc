#include "client/loadtest/load_options.h"

#include "common/status.h"

namespace afar {
namespace {

constexpr double kMaxViewers = 10'000;
constexpr double kMaxIntervals = 100'000;
constexpr double kWeek = 7 * 24 * 3600;

absl::Status CheckRange(const char* name, double value, double least, double most) {
  if (value >= least && value <= most) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(name, " is ", value, ", but must be from ", least, " to ", most));
}

}  // namespace

absl::Status CheckLoadOptions(const LoadOptions& options) {
  const double everyone =
      static_cast<double>(options.viewers) + options.slow_readers + options.idle_viewers;
  AFAR_RETURN_IF_ERROR(CheckRange("the number of viewers", everyone, 1, kMaxViewers));
  AFAR_RETURN_IF_ERROR(CheckRange("--fps", options.fps, 1, 1000));
  AFAR_RETURN_IF_ERROR(CheckRange("--seconds", options.seconds, 0.1, kWeek));
  AFAR_RETURN_IF_ERROR(CheckRange("--ramp", options.ramp, 0, kWeek));
  AFAR_RETURN_IF_ERROR(CheckRange("--churn", options.churn, 0, kWeek));
  AFAR_RETURN_IF_ERROR(CheckRange("--slow-delay", options.slow_delay, 0, kWeek));
  if (options.interval != 0) {
    const double shortest = std::max(0.1, (options.ramp + options.seconds) / kMaxIntervals);
    AFAR_RETURN_IF_ERROR(CheckRange("--interval", options.interval, shortest, kWeek));
  }
  const v1::Camera& camera = options.view.camera();
  if (options.path.empty() &&
      (!camera.world_from_camera().empty() || !camera.camera_from_world().empty())) {
    return absl::InvalidArgumentError("an orbit takes --eye and --target, and not a matrix");
  }
  return absl::OkStatus();
}

}  // namespace afar
