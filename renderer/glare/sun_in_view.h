#pragma once

#include "renderer/frame/pass.h"
#include "renderer/glare/sun_disc.h"
#include "renderer/glare/workspace.h"

namespace afar {

// Finds how much of the sun's disc one viewer sees. As a pass before the resolve, it reads that
// from kVisibility. Reference mode has no such buffer and no such passes, so there it casts rays.
class SunInView final : public Pass {
 public:
  const char* Stage() const override { return "glare"; }
  absl::Status Run(const Frame& frame) override;

  // For the frame after the resolve.
  absl::StatusOr<GlareSunDisc> Find(const Frame& frame);

 private:
  absl::StatusOr<GlareSunDisc> DiscOf(const Frame& frame);

  GlareBuffer<float> mask_;
  std::vector<float> traced_;
};

}  // namespace afar
