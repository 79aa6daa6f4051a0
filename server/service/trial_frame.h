#pragma once

#include <absl/status/status.h>

#include <memory>

#include "renderer/pipeline/scene.h"
#include "server/encode/encoder_set.h"

namespace afar {

// Renders a small frame of the scene and encodes it, just as a viewer's would be.
absl::Status MakeTrialFrame(const std::shared_ptr<const Scene>& scene, const EncoderSet& encoders);

}  // namespace afar
