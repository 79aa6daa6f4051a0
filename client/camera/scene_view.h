#pragma once

#include <absl/status/statusor.h>

#include "client/client.h"

// What a scene makes of a view.

namespace afar {

// `view` with every default filled in, and an eye, a target and an up however its camera was given.
// The server knows these best, so it is asked for a small still.
absl::StatusOr<v1::View> FetchResolvedView(const Client& client, const v1::SceneInfo& scene,
                                           const v1::View& view);

// Whether the camera says where it stands.
bool HasOwnPlace(const v1::Camera& camera);

// Each is null if the scene has no such parameter.
const v1::ParameterInfo* ParameterNamed(const v1::SceneInfo& scene, const std::string& name);
const v1::ParameterInfo* CameraParameterOf(const v1::SceneInfo& scene);
const v1::ParameterInfo* ClockParameterOf(const v1::SceneInfo& scene);

// The length of the animation that `view` plays, or else of the scene's longest; 0 without any.
double LoopSeconds(const v1::SceneInfo& scene, const v1::View& view);

}  // namespace afar
