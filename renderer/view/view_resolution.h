#pragma once

#include <absl/status/statusor.h>

#include "afar/v1/scene.pb.h"
#include "renderer/scene/animation.h"

namespace afar {

inline constexpr uint32_t kMaxPictureSide = 16384;
// The most that the frame buffers take which no method owns.
inline constexpr uint32_t kFrameBytesPerPixel = 144;
// Of what is drawn at once: 8K and a little more.
inline constexpr uint32_t kMaxPicturePixels = 36'000'000;

// Fills in all that `view` leaves out, and checks the result. `scene` is as a pack stores it: its
// default view has only what the recipe set, and `rig` has its cameras and animations. Fails with
// INVALID_ARGUMENT, or FAILED_PRECONDITION for a mode that the scene lacks.
absl::StatusOr<v1::View> ResolveView(const v1::SceneInfo& scene, const RigView& rig,
                                     const v1::View& view);

// The point on the scene's clock that a view shows. Fails for an unknown animation.
absl::StatusOr<Moment> MomentOf(const v1::SceneInfo& scene, const v1::View& view);

// How many samples a resolved view gathers before it has converged, unless a method asks for more.
uint32_t SampleTarget(const v1::View& view);

}  // namespace afar
