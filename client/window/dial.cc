#include "client/window/dial.h"

#include <absl/strings/str_format.h>

#include <algorithm>
#include <cmath>

#include "client/camera/scene_view.h"

namespace afar {
namespace {

constexpr double kMarks = 40;
constexpr double kFineMarks = 400;
constexpr double kPlaySeconds = 12;

double Wrapped(double value, double start, double period) {
  return value - period * std::floor((value - start) / period);
}

}  // namespace

std::vector<Dial> Dial::AllOf(const v1::SceneInfo& scene, const v1::View& view) {
  std::vector<Dial> dials;
  if (const double loop = LoopSeconds(scene, view); loop > 0 && !ClockParameterOf(scene)) {
    v1::ParameterInfo clock;
    clock.set_name("time");
    clock.set_unit("s");
    clock.set_max(loop);
    clock.set_kind(v1::PARAMETER_KIND_PERIODIC);
    clock.set_sets_time(true);
    dials.push_back({clock, false, view.time_seconds()});
  }
  for (const v1::ParameterInfo& info : scene.parameters()) {
    if (!(info.max() > info.min())) continue;
    const auto given = view.parameters().find(info.name());
    dials.push_back(
        {info, true, given == view.parameters().end() ? info.default_value() : given->second});
  }
  return dials;
}

Dial::Dial(v1::ParameterInfo info, bool is_parameter, double value)
    : info_(std::move(info)), is_parameter_(is_parameter), place_(value) {
  if (Is(v1::PARAMETER_KIND_PERIODIC)) place_ = Wrapped(place_, info_.min(), span());
}

void Dial::Step(int direction, bool fine) {
  const double marks = Is(v1::PARAMETER_KIND_DISCRETE) ? span() : fine ? kFineMarks : kMarks;
  constexpr double kOnMark = 1e-6;
  const double place = share() * marks;
  double mark = direction > 0 ? std::floor(place + kOnMark) + 1 : std::ceil(place - kOnMark) - 1;
  mark = Is(v1::PARAMETER_KIND_PERIODIC) ? Wrapped(mark, 0, marks) : std::clamp(mark, 0.0, marks);
  place_ = std::min(info_.min() + span() * mark / marks, info_.max());
}

void Dial::Play(double seconds) {
  const double period = Is(v1::PARAMETER_KIND_DISCRETE) ? span() + 1 : span();
  const double speed = info_.sets_time() ? 1 : period / kPlaySeconds;
  place_ = Wrapped(place_ + speed * seconds, info_.min(), period);
}

void Dial::Apply(v1::View& view) const {
  if (is_parameter_) {
    (*view.mutable_parameters())[info_.name()] = value();
  } else {
    view.set_time_seconds(value());
  }
}

double Dial::value() const {
  return std::clamp(Is(v1::PARAMETER_KIND_DISCRETE) ? std::floor(place_) : place_, info_.min(),
                    info_.max());
}

double Dial::share() const { return (value() - info_.min()) / span(); }

std::string Dial::Text() const {
  const bool discrete = Is(v1::PARAMETER_KIND_DISCRETE);
  const double index = value() - info_.min();
  if (discrete && index < info_.labels_size()) return info_.labels(static_cast<int>(index));
  // Enough decimals to tell fine marks apart.
  const double decimals = std::clamp(std::ceil(-std::log10(span() / kFineMarks)), 0.0, 12.0);
  const bool spaced = !info_.unit().empty() && info_.unit() != "°";
  return absl::StrFormat("%.*f%s%s", discrete ? 0 : static_cast<int>(decimals), value(),
                         spaced ? " " : "", info_.unit());
}

}  // namespace afar
