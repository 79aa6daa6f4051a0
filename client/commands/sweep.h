#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <string>

#include "afar/v1/scene.pb.h"

namespace afar {

// What `--sweep` calls the scene's clock, unless a parameter has this name.
inline constexpr char kClockName[] = "time";

// One `--sweep NAME[=FROM:TO]`, as it was written.
struct SweepFlag {
  struct Range {
    double from = 0;
    double to = 0;
  };

  static absl::StatusOr<SweepFlag> Parse(const std::string& text);

  std::string name;
  std::optional<Range> range;
};

// A parameter, or the clock, on its way through a range over the frames of a video.
class Sweep {
 public:
  // Fails if the scene has no such thing, or the range holds values that it does not take.
  static absl::StatusOr<Sweep> Create(const SweepFlag& flag, const v1::SceneInfo& scene,
                                      const v1::View& view);

  // Empty for the clock itself.
  const std::string& parameter() const { return parameter_; }

  // For a sweep of time: how long it takes at its true speed.
  std::optional<double> true_seconds() const;

  // Fewer frames would leave out values of a discrete parameter.
  double least_frames() const;

  void Apply(size_t frame, size_t frames, v1::View& view) const;

 private:
  enum class Spacing {
    kBothEnds,
    kLoop,   // The end is left out, since the first frame follows the last.
    kSteps,  // Each whole number gets an equal share of the frames.
  };

  std::string parameter_;
  SweepFlag::Range range_;
  Spacing spacing_ = Spacing::kLoop;
  bool sets_time_ = true;
};

}  // namespace afar
