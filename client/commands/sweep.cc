#include "client/commands/sweep.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <cmath>
#include <vector>

#include "client/camera/scene_view.h"
#include "common/command_line.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

absl::Status NothingToSweep(const std::string& name, const v1::SceneInfo& scene) {
  std::vector<std::string> names;
  for (const v1::ParameterInfo& info : scene.parameters()) names.push_back(Quoted(info.name()));
  if (LoopSeconds(scene, {}) > 0) names.push_back(Quoted(kClockName));
  return absl::InvalidArgumentError(absl::StrCat(
      "the scene has no ", name == kClockName ? "animation" : "parameter " + Quoted(name),
      names.empty() ? "" : "; it can sweep ", absl::StrJoin(names, ", ")));
}

absl::Status CheckEnd(const v1::ParameterInfo& info, double value) {
  const bool discrete = info.kind() == v1::PARAMETER_KIND_DISCRETE;
  const bool in_range = value >= info.min() && value <= info.max();
  if (info.kind() == v1::PARAMETER_KIND_PERIODIC) return absl::OkStatus();
  if (in_range && (!discrete || value == std::floor(value))) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("%s takes %s from %g to %g, not %g", Quoted(info.name()),
                      discrete ? "whole numbers" : "values", info.min(), info.max(), value));
}

}  // namespace

absl::StatusOr<SweepFlag> SweepFlag::Parse(const std::string& text) {
  const size_t equals = text.find('=');
  SweepFlag flag = {.name = Printable(text.substr(0, equals))};
  bool good = !flag.name.empty();
  if (equals != std::string::npos) {
    const std::vector<std::string> ends = absl::StrSplit(text.substr(equals + 1), ':');
    Range range;
    good = good && ends.size() == 2 && ParseValue(ends[0], range.from).ok() &&
           ParseValue(ends[1], range.to).ok() && std::isfinite(range.to - range.from);
    flag.range = range;
  }
  if (good) return flag;
  return absl::InvalidArgumentError("expected NAME or NAME=FROM:TO, not " + Quoted(text));
}

absl::StatusOr<Sweep> Sweep::Create(const SweepFlag& flag, const v1::SceneInfo& scene,
                                    const v1::View& view) {
  Sweep sweep;
  const v1::ParameterInfo* info = ParameterNamed(scene, flag.name);
  if (info == nullptr && flag.name == kClockName) info = ClockParameterOf(scene);
  if (info == nullptr) {
    const double loop = LoopSeconds(scene, view);
    if (flag.name != kClockName || loop == 0) return NothingToSweep(flag.name, scene);
    sweep.range_ = flag.range.value_or(SweepFlag::Range{0, loop});
    return sweep;
  }
  sweep.parameter_ = info->name();
  sweep.sets_time_ = info->sets_time();
  sweep.range_ = flag.range.value_or(SweepFlag::Range{info->min(), info->max()});
  AFAR_RETURN_IF_ERROR(CheckEnd(*info, sweep.range_.from));
  AFAR_RETURN_IF_ERROR(CheckEnd(*info, sweep.range_.to));
  const double periods = (sweep.range_.to - sweep.range_.from) / (info->max() - info->min());
  const bool returns =
      info->kind() == v1::PARAMETER_KIND_PERIODIC && std::abs(periods - std::round(periods)) < 1e-9;
  if (info->kind() == v1::PARAMETER_KIND_DISCRETE) {
    sweep.spacing_ = Spacing::kSteps;
  } else if (!returns && !info->sets_time()) {
    sweep.spacing_ = Spacing::kBothEnds;
  }
  return sweep;
}

std::optional<double> Sweep::true_seconds() const {
  if (!sets_time_ || spacing_ == Spacing::kSteps) return std::nullopt;
  return std::abs(range_.to - range_.from);
}

double Sweep::least_frames() const {
  return spacing_ == Spacing::kSteps ? std::abs(range_.to - range_.from) + 1 : 1;
}

void Sweep::Apply(size_t frame, size_t frames, v1::View& view) const {
  const auto place = static_cast<double>(frame);
  const auto count = static_cast<double>(frames);
  double value = 0;
  if (spacing_ == Spacing::kSteps) {
    const double steps = std::floor(place * least_frames() / count);
    value = range_.from + std::copysign(steps, range_.to - range_.from);
  } else {
    const double gaps = spacing_ == Spacing::kLoop ? count : std::max(count - 1, 1.0);
    value = std::lerp(range_.from, range_.to, place / gaps);
  }
  if (parameter_.empty()) {
    view.set_time_seconds(value);
  } else {
    (*view.mutable_parameters())[parameter_] = value;
  }
}

}  // namespace afar
