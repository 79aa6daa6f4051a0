#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "client/window/camera_motion.h"

namespace afar {

// Turns what the mouse and fingers do into camera moves and clicks. Each pointer has an id.
class Gestures {
 public:
  struct Click {
    ScreenPoint point;
    bool is_second = false;  // Of a double click.
  };

  // `motion` must outlive it.
  explicit Gestures(CameraMotion& motion) : motion_(motion) {}

  // A drag pans if `pans`, and otherwise orbits, or steers a flight. Two pointers pinch and pan.
  void Press(int64_t pointer, const ScreenPoint& point, bool pans);
  void Move(int64_t pointer, const ScreenPoint& point);
  // A click, if the pointer was alone, stayed put, and was not to pan. `now` is in seconds.
  std::optional<Click> Release(int64_t pointer, double now);
  // Forgets the pointers, whose release may never come.
  void Cancel() { pointers_.clear(); }

  // Notches above 0 zoom in.
  void Wheel(double notches, const ScreenPoint& point);

 private:
  struct Pointer {
    ScreenPoint point;
    bool pans = false;
    bool drags = false;
  };

  void Pinch(const ScreenPoint& from, const ScreenPoint& to, const ScreenPoint& other);

  CameraMotion& motion_;
  std::map<int64_t, Pointer> pointers_;
  std::optional<ScreenPoint> first_click_;
  double first_click_time_ = 0;
};

}  // namespace afar
