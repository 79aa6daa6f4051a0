#pragma once

#include <SDL.h>

#include <set>

#include "client/window/window_viewer.h"

namespace afar {

// Puts SDL's events in the viewer's terms.
class DesktopEvents {
 public:
  // Both must outlive it.
  DesktopEvents(Screen& screen, WindowViewer& viewer) : screen_(screen), viewer_(viewer) {}

  void Handle(const SDL_Event& event);

 private:
  void OnWindow(const SDL_WindowEvent& event);
  void OnKey(const SDL_KeyboardEvent& event);
  void OnButton(const SDL_MouseButtonEvent& event);
  void OnFinger(const SDL_TouchFingerEvent& event);
  void Release(int64_t pointer, uint32_t milliseconds);

  Screen& screen_;
  WindowViewer& viewer_;
  std::set<SDL_Scancode> flight_keys_;  // Those that are down.
  // As of the event in hand; SDL's own state is that of the last in the queue.
  bool shift_ = false;
};

}  // namespace afar
