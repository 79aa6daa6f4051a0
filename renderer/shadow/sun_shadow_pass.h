#pragma once

#include <memory>

#include "renderer/frame/pass.h"

namespace afar {

class ShadowMaps;

// As MakeMapShadowPass(), but with all that the pack has for the sun: it draws soft shadows, and
// fades between the two places on the sun's path that are nearest to the view's.
std::unique_ptr<Pass> MakeSunShadowPass(const ShadowMaps& maps, float receiver_offset_metres);

}  // namespace afar
