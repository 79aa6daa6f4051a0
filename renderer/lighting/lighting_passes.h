#pragma once

#include <memory>

#include "renderer/frame/pass.h"

namespace afar {

struct SeenSurfaces;

// Where the light other than the direct beams comes from: the last two read kBakedAmbient, and the
// last takes the beams from there as well.
enum class AmbientSource { kOpenSky, kBaked, kBakedWithBeams };

// What smooth surfaces mirror: kTraced reads kMirrored, and kBaked reads kViewLight.
enum class MirrorSource { kSky, kTraced, kBaked };

// Of the layer that is in kVisibility and kSurface.
absl::StatusOr<SeenSurfaces> FindSurfaces(const Frame& frame);

// Lights kSurface with kSunVisibility and the ambient light, and adds kLampRadiance if there are
// lamps, into kRadiance; and kCoverage for a transparent background.
std::unique_ptr<Pass> MakeLightingPass(AmbientSource ambient, MirrorSource mirrors);

// Exchanges kVisibility and kGlassVisibility, so that the passes after it work on the glass layer
// without knowing of layers.
std::unique_ptr<Pass> MakeGlassLayerPass();

// Lights that layer, and lays it over kRadiance.
std::unique_ptr<Pass> MakeGlassLightingPass(AmbientSource ambient, MirrorSource mirrors);

}  // namespace afar
