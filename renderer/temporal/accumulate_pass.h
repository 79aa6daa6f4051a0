#pragma once

#include <memory>

#include "renderer/frame/pass.h"

namespace afar {

// Keeps in kResolved the mean of kRadiance over the frames of one view. Each frame samples other
// points of the pixels, so the mean converges to an anti-aliased picture. With `favours_late`,
// which suits a history that improves, a frame's weight grows with the cube of its number.
std::unique_ptr<Pass> MakeAccumulatePass(bool favours_late);

// Whether a view's first frame starts from the last picture, carried along by the motion vectors.
bool AntiAliasesInMotion(const v1::View& view, Quality quality);

// The point of each pixel that a frame samples. It needs the frame's history and quality.
Vec2 SamplePointOf(const Frame& frame);

}  // namespace afar
