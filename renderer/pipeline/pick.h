#pragma once

#include <absl/status/statusor.h>

#include <memory>

#include "afar/v1/pick.pb.h"
#include "renderer/pipeline/scene.h"

namespace afar {

// What one pixel of a view shows. It draws that pixel's outputs alone, so it agrees with the
// picture in every mode and on every back end. Fails as Scene::Resolve() does, or for a pixel
// outside.
absl::StatusOr<v1::PickResponse> Pick(const std::shared_ptr<const Scene>& scene, v1::View view,
                                      uint32_t x, uint32_t y);

}  // namespace afar
