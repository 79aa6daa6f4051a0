#include "client/window/gestures.h"

#include <algorithm>
#include <cmath>

namespace afar {
namespace {

// For a drag over the picture's height.
constexpr double kOrbitRadians = 3;
constexpr double kLookRadians = 1.5;
constexpr double kZoomPerNotch = 1.15;
// In picture heights: how far a hand may slip within a click, and between two.
constexpr double kClickSlip = 0.008;
constexpr double kDoubleClickSlip = 0.04;
constexpr double kDoubleClickSeconds = 0.5;

double Gap(const ScreenPoint& a, const ScreenPoint& b) { return std::hypot(a.x - b.x, a.y - b.y); }

}  // namespace

void Gestures::Press(int64_t pointer, const ScreenPoint& point, bool pans) {
  pointers_[pointer] = {point, pans};
  if (pointers_.size() == 1) return;
  for (auto& [id, held] : pointers_) held.drags = true;
}

void Gestures::Move(int64_t pointer, const ScreenPoint& point) {
  const auto found = pointers_.find(pointer);
  if (found == pointers_.end()) return;
  Pointer& held = found->second;
  const ScreenPoint from = held.point;
  if (!held.drags && Gap(from, point) < kClickSlip) return;
  held.drags = true;
  held.point = point;

  const ScreenPoint step = {point.x - from.x, point.y - from.y};
  if (pointers_.size() == 2) {
    Pinch(from, point,
          (found == pointers_.begin() ? *pointers_.rbegin() : *pointers_.begin()).second.point);
  } else if (pointers_.size() > 2) {
    return;
  } else if (held.pans) {
    motion_.Glide([step](OrbitCamera& camera) { camera.Pan(step); });
  } else if (motion_.flying()) {
    motion_.Jump(
        [step](OrbitCamera& camera) { camera.Look(step.x * kLookRadians, step.y * kLookRadians); });
  } else {
    motion_.Glide([step](OrbitCamera& camera) {
      camera.Circle(step.x * kOrbitRadians, step.y * kOrbitRadians);
    });
  }
}

// What lies between the fingers stays between them.
void Gestures::Pinch(const ScreenPoint& from, const ScreenPoint& to, const ScreenPoint& other) {
  const double factor =
      std::max(Gap(from, other), kClickSlip) / std::max(Gap(to, other), kClickSlip);
  const ScreenPoint step = {(to.x - from.x) / 2, (to.y - from.y) / 2};
  const ScreenPoint middle = {(to.x + other.x) / 2, (to.y + other.y) / 2};
  motion_.Glide([=](OrbitCamera& camera) {
    camera.Pan(step);
    camera.Zoom(factor, middle);
  });
}

std::optional<Gestures::Click> Gestures::Release(int64_t pointer, double now) {
  const auto released = pointers_.extract(pointer);
  if (released.empty() || released.mapped().drags || released.mapped().pans) {
    first_click_.reset();
    return std::nullopt;
  }
  const ScreenPoint point = released.mapped().point;
  const bool is_second = first_click_ && now - first_click_time_ < kDoubleClickSeconds &&
                         Gap(*first_click_, point) < kDoubleClickSlip;
  first_click_ = is_second ? std::nullopt : std::optional(point);
  first_click_time_ = now;
  return Click{point, is_second};
}

void Gestures::Wheel(double notches, const ScreenPoint& point) {
  const double factor = std::pow(kZoomPerNotch, -notches);
  motion_.Glide([=](OrbitCamera& camera) { camera.Zoom(factor, point); });
}

}  // namespace afar
