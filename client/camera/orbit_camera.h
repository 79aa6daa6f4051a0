#pragma once

#include "afar/v1/view.pb.h"
#include "client/camera/triple.h"

namespace afar {

// A place in the picture, or a step across it: right and down from its centre, in picture heights.
struct ScreenPoint {
  double x = 0;
  double y = 0;
};

// The unit axis that a resolved camera should turn about: its up. But a camera that only tilts may
// state its own tilted up, as those of scene files do, and still turns about the vertical.
Triple TurningAxis(const v1::Camera& camera);

// The numbers that moves change. A blend of two poses is a camera on its way between them.
struct OrbitPose {
  Triple target;
  double distance = 0;   // From the eye to the target, in metres.
  double height = 0;     // Of the picture at the target, in metres.
  double heading = 0;    // Radians turned to the right. It counts whole turns too.
  double from_pole = 0;  // Radians between the line of sight and the turning axis.

  OrbitPose Plus(const OrbitPose& other, double factor) const {
    return {target + other.target * factor, distance + other.distance * factor,
            height + other.height * factor, heading + other.heading * factor,
            from_pole + other.from_pole * factor};
  }
};

// A camera that a person moves.
class OrbitCamera {
 public:
  // `view` is resolved. The scene's bounds set speeds and limits.
  OrbitCamera(const v1::View& view, const v1::Bounds& bounds);

  // The picture's height always spans the same angle, or the same metres.
  v1::Camera Message(const v1::Size& size) const;

  // Circles the target, so that the scene's near side turns right and down. In radians.
  void Circle(double right, double down);
  // Turns on the spot. In radians.
  void Look(double right, double down);
  // Slides what is at the target's depth across the picture.
  void Pan(const ScreenPoint& step);
  // Shows `factor` times as much, within limits. What is at `fixed` stays there.
  void Zoom(double factor, const ScreenPoint& fixed);
  // Makes a point in view the target, and comes nearer to it.
  void Focus(const Triple& point);

  // In metres a second, for a heading with x to the right, y along the turning axis and z ahead.
  // Zooming in on a detail slows it down.
  Triple Velocity(const Triple& heading) const;

  OrbitPose pose;

 private:
  Triple Forward() const;
  Triple Right() const;
  Triple Eye() const { return pose.target - Forward() * pose.distance; }
  // A step across the picture, in metres at the target's depth.
  Triple Across(const ScreenPoint& step) const;

  Triple axis_;
  Triple north_;  // Level, and straight ahead at a heading of 0.
  bool orthographic_;
  double scene_size_;
  // A calibrated pinhole's pixels need not be square, nor its axis in the picture's centre.
  bool calibrated_;
  double pixel_width_ = 1;
  ScreenPoint centre_;
};

}  // namespace afar
