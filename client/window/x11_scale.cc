// Alone in its file, since Xlib has macros such as Status.

#include "client/window/x11_scale.h"

#include <SDL_syswm.h>

#include <algorithm>
#include <cstdlib>

namespace afar {

double X11TextScale(SDL_Window* window) {
  constexpr double kUsualDpi = 96;
  SDL_SysWMinfo system = {};
  SDL_GetVersion(&system.version);
  if (SDL_GetWindowWMInfo(window, &system) == SDL_FALSE || system.subsystem != SDL_SYSWM_X11)
    return 1;
  const char* dpi = XGetDefault(system.info.x11.display, "Xft", "dpi");
  const double scale = dpi == nullptr ? 1 : std::strtod(dpi, nullptr) / kUsualDpi;
  return scale > 1 ? std::min(scale, 4.0) : 1;
}

}  // namespace afar
