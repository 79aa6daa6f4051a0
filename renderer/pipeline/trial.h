#pragma once

#include "renderer/pipeline/scene.h"

namespace afar {

// Compiles a small scene in the temporary folder, and draws it on `backend` and on the CPU back
// end, in each mode that would run differently there. Fails, saying how, unless the pictures match.
absl::Status RunTrial(const std::shared_ptr<const Backend>& backend);

// That scene, as a mesh alone: for trying what comes after the renderer.
absl::StatusOr<std::shared_ptr<const Scene>> OpenTrialScene(
    const std::shared_ptr<const Backend>& backend);

}  // namespace afar
