#include "client/commands/film_flags.h"

#include <absl/strings/str_format.h>

#include <cmath>
#include <set>

#include "client/camera/orbit_camera.h"
#include "client/camera/scene_view.h"
#include "client/loadtest/orbit.h"
#include "common/camera_path.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

constexpr double kDefaultSeconds = 8;
constexpr uint32_t kMaxFrames = 10'000'000;
constexpr double kFullTurnDegrees = 360;

// The scene's own turntable has the axis, the distance and the baked reflections that its author
// chose. It serves if it goes all the way round, and the view leaves the camera to it.
const v1::ParameterInfo* OwnTurntable(const v1::SceneInfo& scene, const v1::Camera& camera) {
  const v1::ParameterInfo* info = CameraParameterOf(scene);
  if (info == nullptr || HasOwnPlace(camera) || camera.has_target() || camera.has_up()) {
    return nullptr;
  }
  const bool full_turn =
      info->kind() == v1::PARAMETER_KIND_PERIODIC && info->max() - info->min() == kFullTurnDegrees;
  return full_turn ? info : nullptr;
}

// The view after a share of a full turn.
using Turn = std::function<v1::View(double turns)>;

absl::StatusOr<Turn> PlanTurn(const Client& client, const v1::SceneInfo& scene, v1::View view) {
  AFAR_ASSIGN_OR_RETURN(const v1::View resolved, FetchResolvedView(client, scene, view));
  if (const v1::ParameterInfo* own = OwnTurntable(scene, view.camera())) {
    const auto start = resolved.parameters().find(own->name());
    const double first = start == resolved.parameters().end() ? own->min() : start->second;
    return [view, name = own->name(), first](double turns) {
      v1::View turned = view;
      (*turned.mutable_parameters())[name] = first + kFullTurnDegrees * turns;
      return turned;
    };
  }
  *view.mutable_camera() = resolved.camera();
  *view.mutable_camera()->mutable_up() = TurningAxis(resolved.camera()).Message();
  // Without it the server takes the nearest place on the path, so reflections follow the turn.
  if (const v1::ParameterInfo* path = CameraParameterOf(scene)) {
    view.mutable_parameters()->erase(path->name());
  }
  return [orbit = Orbit(view, scene)](double turns) { return orbit.At(turns); };
}

}  // namespace

void FilmFlags::Declare(Arguments& arguments) {
  arguments.Flag("--path", "FILE.json", "A camera path: one frame for each entry", path_);
  arguments.Switch("--turntable", "Or a full turn about the view's target, which loops",
                   turntable_);
  const auto add_sweep = [this](const std::string& text) -> absl::Status {
    AFAR_ASSIGN_OR_RETURN(SweepFlag sweep, SweepFlag::Parse(text));
    sweeps_.push_back(std::move(sweep));
    return absl::OkStatus();
  };
  arguments
      .Custom("--sweep", "NAME[=FROM:TO]", "Or as well: a parameter, or time, over its range",
              add_sweep)
      .repeats = true;
  arguments.Flag("--frames", "N", "The length of a turntable or a sweep", frames_);
  arguments.Flag("--seconds", "S", "Or the same in seconds (default: 8, or the time swept)",
                 seconds_);
  arguments.Flag("--fps", "N", "Frames per second of the video (default: 30)", rate_);
  arguments.ViewFlags(view_);
}

absl::Status FilmFlags::CheckUsage() const {
  const bool moves = turntable_ || !sweeps_.empty();
  if (path_.empty() && !moves) {
    return absl::InvalidArgumentError("give --path, --turntable or --sweep");
  }
  if (!path_.empty() && (moves || frames_ || seconds_)) {
    return absl::InvalidArgumentError(
        "--path lists every frame, so it excludes --turntable, --sweep, --frames and --seconds");
  }
  if (frames_ && seconds_)
    return absl::InvalidArgumentError("give --frames or --seconds, not both");
  if (frames_.value_or(1) == 0 || seconds_.value_or(1) <= 0) {
    return absl::InvalidArgumentError(frames_ ? "--frames must be above 0"
                                              : "--seconds must be above 0");
  }
  std::set<std::string> fixed;
  for (const auto& parameter : view_.parameters()) fixed.insert(parameter.first);
  if (view_.time_seconds() != 0) fixed.insert(kClockName);
  for (const SweepFlag& sweep : sweeps_) {
    if (fixed.insert(sweep.name).second) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("--sweep: another flag sets ", Quoted(sweep.name), " too"));
  }
  return absl::OkStatus();
}

absl::Status FilmFlags::Load() {
  if (path_.empty()) return absl::OkStatus();
  AFAR_ASSIGN_OR_RETURN(path_views_, ReadCameraPath(path_, view_, 1.0 / rate_));
  return absl::OkStatus();
}

absl::StatusOr<Film> FilmFlags::Plan(const Client& client, const v1::SceneInfo& scene) const {
  if (!path_.empty()) return PlanPath(scene);
  AFAR_ASSIGN_OR_RETURN(const std::vector<Sweep> sweeps, SweepsOf(scene));
  AFAR_ASSIGN_OR_RETURN(const size_t frames, CountFrames(sweeps));
  Turn turn = [view = view_](double) { return view; };
  if (turntable_) {
    AFAR_ASSIGN_OR_RETURN(turn, PlanTurn(client, scene, view_));
  }
  const auto view_at = [turn, sweeps, frames](size_t frame) {
    v1::View view = turn(static_cast<double>(frame) / static_cast<double>(frames));
    for (const Sweep& sweep : sweeps) sweep.Apply(frame, frames, view);
    return view;
  };
  return Film{frames, view_at, "frame"};
}

absl::StatusOr<Film> FilmFlags::PlanPath(const v1::SceneInfo& scene) const {
  Film film = {path_views_.size(), [this](size_t frame) { return path_views_[frame]; },
               Printable(path_.string()) + ": entry"};
  const auto size_of = [&](const v1::View& view) {
    const v1::Size& size = view.has_size() ? view.size() : scene.default_view().size();
    return absl::StrCat(size.width(), "x", size.height());
  };
  for (size_t i = 1; i < path_views_.size(); ++i) {
    if (size_of(path_views_[i]) == size_of(path_views_[0])) continue;
    return absl::InvalidArgumentError(absl::StrCat(film.frame_name, " ", i, ": the size is ",
                                                   size_of(path_views_[i]), ", but the video's is ",
                                                   size_of(path_views_[0])));
  }
  return film;
}

absl::StatusOr<std::vector<Sweep>> FilmFlags::SweepsOf(const v1::SceneInfo& scene) const {
  const v1::ParameterInfo* path = CameraParameterOf(scene);
  std::vector<Sweep> sweeps;
  for (const SweepFlag& flag : sweeps_) {
    absl::StatusOr<Sweep> sweep = Sweep::Create(flag, scene, view_);
    AFAR_RETURN_IF_ERROR(WithSubject("--sweep", sweep.status()));
    if (turntable_ && path != nullptr && sweep->parameter() == path->name()) {
      return absl::InvalidArgumentError(absl::StrCat(
          "--sweep: ", Quoted(flag.name), " places the camera, and so does --turntable"));
    }
    sweeps.push_back(*std::move(sweep));
  }
  return sweeps;
}

absl::StatusOr<size_t> FilmFlags::CountFrames(const std::vector<Sweep>& sweeps) const {
  double seconds = kDefaultSeconds;
  double least = 1;
  for (const Sweep& sweep : sweeps) {
    seconds = sweep.true_seconds().value_or(seconds);
    least = std::max(least, sweep.least_frames());
  }
  double frames = std::max(std::round(seconds_.value_or(seconds) * rate_), 1.0);
  if (frames_) frames = *frames_;
  if (frames < least) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "--sweep: %.0f frames are too few for a parameter with %.0f values", frames, least));
  }
  if (frames > kMaxFrames) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the video would have %.9g frames, but %d is the most", frames, kMaxFrames));
  }
  return static_cast<size_t>(frames);
}

}  // namespace afar
