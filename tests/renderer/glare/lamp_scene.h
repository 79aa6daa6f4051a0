#pragma once

#include <cmath>

#include "renderer/base/color.h"
#include "tests/renderer/glare/readings.h"
#include "tests/support/rendering.h"

namespace afar {

// Glare settings, such as "strength=1 seed=2", as view options that also switch it on.
inline std::string GlareOptions(const std::string& settings) {
  std::string options = " set=glare.enabled=true ";
  bool starts_word = true;
  for (const char letter : settings) {
    if (starts_word) options += "set=glare.";
    options += letter;
    starts_word = letter == ' ';
  }
  return options + " ";
}

// A white square at the origin that faces +z, 2 cm wide. In LampView() it covers four pixels.
inline SceneSource LampScene(float radiance = 1000) {
  SceneSource scene;
  AddObject(scene, Quad({-0.01f, -0.01f, 0}, {0.02f, 0, 0}, {0, 0.02f, 0}),
            Glowing(Uniform3(radiance)));
  return scene;
}

// 192 pixels square, each 1 cm wide, and dark but for the lamp.
inline std::string LampView(const std::string& settings) {
  return "eye=0,0,0.96 target=0,0,0 fov=90 size=192x192 no-default-lights set=refine.samples=1 "
         "set=quality.preset=fast" +
         GlareOptions(settings);
}

inline double TotalLuminance(const LinearImage& image) {
  double sum = 0;
  for (uint32_t i = 0; i < image.width * image.height; ++i) {
    sum += Luminance(ColorAt(image, i % image.width, i / image.width));
  }
  return sum;
}

// At an angle from the right, clockwise, and a distance from the middle.
inline Vec3 ColorAround(const LinearImage& image, double radians, double pixels) {
  return ColorAt(image, static_cast<uint32_t>(image.width / 2.0 + pixels * std::cos(radians)),
                 static_cast<uint32_t>(image.height / 2.0 + pixels * std::sin(radians)));
}

inline double RelativeDifference(const LinearImage& a, const LinearImage& b) {
  double difference = 0;
  double size = 0;
  for (size_t i = 0; i < a.values.size(); ++i) {
    difference += std::abs(a.values[i] - b.values.at(i));
    size += std::abs(a.values[i]);
  }
  return difference / size;
}

}  // namespace afar
