#include "client/window/desktop_events.h"

#include <limits>

namespace afar {
namespace {

constexpr int64_t kMouse = std::numeric_limits<int64_t>::min();  // No finger has this id.

// By position on the keyboard, so that they sit together in every layout. Zero for other keys.
Triple HeadingOf(SDL_Scancode key) {
  const auto axis = [key](SDL_Scancode plus, SDL_Scancode minus) {
    return key == plus ? 1.0 : key == minus ? -1.0 : 0.0;
  };
  return {axis(SDL_SCANCODE_D, SDL_SCANCODE_A), axis(SDL_SCANCODE_E, SDL_SCANCODE_Q),
          axis(SDL_SCANCODE_W, SDL_SCANCODE_S)};
}

// A layout with other letters than the Latin ones gets a US keyboard's names.
const char* NameOf(const SDL_Keysym& key) {
  constexpr SDL_Keycode kLastAscii = 127;
  return key.sym > 0 && key.sym <= kLastAscii ? SDL_GetKeyName(key.sym)
                                              : SDL_GetScancodeName(key.scancode);
}

}  // namespace

void DesktopEvents::Handle(const SDL_Event& event) {
  switch (event.type) {
    case SDL_QUIT:
      return viewer_.Quit();
    case SDL_WINDOWEVENT:
      return OnWindow(event.window);
    case SDL_KEYDOWN:
    case SDL_KEYUP:
      return OnKey(event.key);
    case SDL_MOUSEBUTTONDOWN:
    case SDL_MOUSEBUTTONUP:
      return OnButton(event.button);
    case SDL_MOUSEMOTION:
      return viewer_.gestures().Move(kMouse, screen_.PointAt(event.motion.x, event.motion.y));
    case SDL_MOUSEWHEEL:
      if (event.wheel.preciseY == 0) return;
      return viewer_.gestures().Wheel(event.wheel.preciseY,
                                      screen_.PointAt(event.wheel.mouseX, event.wheel.mouseY));
    case SDL_FINGERDOWN:
    case SDL_FINGERMOTION:
    case SDL_FINGERUP:
      return OnFinger(event.tfinger);
    default:
      return;
  }
}

void DesktopEvents::OnWindow(const SDL_WindowEvent& event) {
  switch (event.event) {
    case SDL_WINDOWEVENT_HIDDEN:
    case SDL_WINDOWEVENT_MINIMIZED:
      return viewer_.SetHidden(true);
    case SDL_WINDOWEVENT_SHOWN:
    case SDL_WINDOWEVENT_RESTORED:
    case SDL_WINDOWEVENT_MAXIMIZED:
      viewer_.SetHidden(false);
      return screen_.Invalidate();
    case SDL_WINDOWEVENT_EXPOSED:
    case SDL_WINDOWEVENT_SIZE_CHANGED:
      return screen_.Invalidate();
    case SDL_WINDOWEVENT_FOCUS_LOST:
      // SDL releases the keys itself.
      return viewer_.gestures().Cancel();
    default:
      return;
  }
}

void DesktopEvents::OnKey(const SDL_KeyboardEvent& event) {
  const bool down = event.type == SDL_KEYDOWN;
  const bool control = (event.keysym.mod & KMOD_CTRL) != 0;
  const bool for_desktop = (event.keysym.mod & (KMOD_LALT | KMOD_GUI)) != 0;
  const bool flies = HeadingOf(event.keysym.scancode).Length() > 0 && !control;
  shift_ = (event.keysym.mod & KMOD_SHIFT) != 0;
  if (!down) {
    flight_keys_.erase(event.keysym.scancode);
  } else if (flies && !for_desktop) {
    // A key that repeats after Ctrl has come up was part of a shortcut.
    if (event.repeat == 0) flight_keys_.insert(event.keysym.scancode);
  } else if (!for_desktop) {
    const auto action = ActionOfKey(NameOf(event.keysym), control, event.repeat != 0);
    if (action) viewer_.Act(*action, shift_);
  }
  Triple heading;
  for (const SDL_Scancode key : flight_keys_) heading = heading + HeadingOf(key);
  viewer_.motion().Fly(heading, shift_);
}

void DesktopEvents::OnButton(const SDL_MouseButtonEvent& event) {
  if (event.button > SDL_BUTTON_RIGHT) return;
  if (event.type == SDL_MOUSEBUTTONUP) return Release(kMouse, event.timestamp);
  viewer_.gestures().Press(kMouse, screen_.PointAt(event.x, event.y),
                           shift_ || event.button != SDL_BUTTON_LEFT);
}

void DesktopEvents::OnFinger(const SDL_TouchFingerEvent& event) {
  // A touch pad's fingers move the mouse.
  if (SDL_GetTouchDeviceType(event.touchId) != SDL_TOUCH_DEVICE_DIRECT) return;
  const ScreenPoint point = screen_.PointAtShare(event.x, event.y);
  if (event.type == SDL_FINGERDOWN) viewer_.gestures().Press(event.fingerId, point, false);
  if (event.type == SDL_FINGERMOTION) viewer_.gestures().Move(event.fingerId, point);
  if (event.type == SDL_FINGERUP) Release(event.fingerId, event.timestamp);
}

void DesktopEvents::Release(int64_t pointer, uint32_t milliseconds) {
  const auto click = viewer_.gestures().Release(pointer, milliseconds / 1000.0);
  if (click) viewer_.Click(*click);
}

}  // namespace afar
