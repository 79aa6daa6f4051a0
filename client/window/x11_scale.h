#pragma once

struct SDL_Window;

namespace afar {

// How much larger than usual an X11 desktop wants text to be; 1 on any other. SDL2 knows only what
// a monitor says of its size, which is often false, and is not the user's choice.
double X11TextScale(SDL_Window* window);

}  // namespace afar
