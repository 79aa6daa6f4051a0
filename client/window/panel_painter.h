#pragma once

#include <cstdint>
#include <vector>

#include "client/window/panel.h"

namespace afar {

// 0xAARRGGBB, not premultiplied, top row first.
struct PanelImage {
  int width = 0;
  int height = 0;
  std::vector<uint32_t> pixels;
};

// Draws a panel with the system's fonts, at `scale` pixels to one of a usual screen. It is shrunk,
// and its texts are wrapped or cut short, to stay within the given pixels.
PanelImage PaintPanel(const Panel& panel, double scale, int max_width, int max_height);

}  // namespace afar
