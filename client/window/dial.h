#pragma once

#include <string>
#include <vector>

#include "afar/v1/scene.pb.h"

namespace afar {

// A parameter, or the scene's clock, that keys turn or that plays by itself.
class Dial {
 public:
  // The clock first, if anything moves with it, and then the parameters. `view` gives their values.
  static std::vector<Dial> AllOf(const v1::SceneInfo& scene, const v1::View& view);

  // To the next mark up or down: a whole number, or else a 40th of the range, or a 400th if `fine`.
  void Step(int direction, bool fine);
  // Time plays at its true speed, and other things cross their range in 12 seconds. All loop.
  void Play(double seconds);

  void Apply(v1::View& view) const;

  const v1::ParameterInfo& info() const { return info_; }
  double value() const;
  // From 0 at the range's start to 1 at its end.
  double share() const;
  // The value's label, or its number and unit.
  std::string Text() const;

 private:
  Dial(v1::ParameterInfo info, bool is_parameter, double value);

  bool Is(v1::ParameterKind kind) const { return info_.kind() == kind; }
  double span() const { return info_.max() - info_.min(); }

  v1::ParameterInfo info_;
  bool is_parameter_;
  double place_;  // The value, with the fraction that a discrete one gathers while it plays.
};

}  // namespace afar
