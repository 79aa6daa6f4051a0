#pragma once

#include <cmath>

#include "afar/v1/geometry.pb.h"

namespace afar {

// A point or a direction in a scene's coordinates. Doubles keep survey coordinates exact.
struct Triple {
  double x = 0;
  double y = 0;
  double z = 0;

  static Triple Of(const v1::Vector3& vector) { return {vector.x(), vector.y(), vector.z()}; }

  v1::Vector3 Message() const {
    v1::Vector3 vector;
    vector.set_x(x);
    vector.set_y(y);
    vector.set_z(z);
    return vector;
  }

  Triple operator+(const Triple& other) const { return {x + other.x, y + other.y, z + other.z}; }
  Triple operator-(const Triple& other) const { return {x - other.x, y - other.y, z - other.z}; }
  Triple operator*(double factor) const { return {x * factor, y * factor, z * factor}; }

  double Dot(const Triple& other) const { return x * other.x + y * other.y + z * other.z; }
  Triple Cross(const Triple& other) const {
    return {y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x};
  }
  double Length() const { return std::hypot(x, y, z); }
  Triple Unit() const { return *this * (1 / Length()); }

  // About a unit axis, counter-clockwise as seen from its tip (Rodrigues' formula).
  Triple Turned(const Triple& axis, double radians) const {
    const Triple along = axis * axis.Dot(*this);
    return along + (*this - along) * std::cos(radians) + axis.Cross(*this) * std::sin(radians);
  }
};

}  // namespace afar
