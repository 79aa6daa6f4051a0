#pragma once

#include "renderer/frame/pass.h"
#include "renderer/glare/eye_spread.h"
#include "renderer/glare/spreader.h"

namespace afar {

// The glare settings of a view, with all that they leave to the quality filled in.
struct GlarePlan {
  SpreadRecipe recipe;
  CellLayout layout;
  float threshold = 0;

  // `view` is resolved.
  static GlarePlan Of(const v1::View& view, Quality quality);

  // The most memory that a viewer's glare takes at any quality that the view allows, but for its
  // frame buffer.
  static uint64_t BytesFor(const v1::View& view);
};

}  // namespace afar
