#include "tests/e2e/window/toy_server.h"

#include <absl/strings/str_cat.h>
#include <png.h>

#include <array>
#include <cstdlib>

#include "common/file.h"
#include "tests/e2e/programs/command_lines.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

constexpr char kGltf[] = R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 1, 2, 3, 4]}],
"nodes": [{"name": "red", "mesh": 0, "translation": [-3, 0, 0]},
          {"name": "green", "mesh": 1, "translation": [3, 0, 0]},
          {"name": "blue", "mesh": 2, "translation": [0, 0, -4]},
          {"name": "<b>yellow</b> & co", "mesh": 3, "translation": [0, 3, 0]},
          {"name": "side", "camera": 0, "translation": [12, 0, 0],
           "rotation": [0, 0.70710678, 0, 0.70710678]}],
"cameras": [{"name": "side", "type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}],
"meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]},
           {"primitives": [{"attributes": {"POSITION": 0}, "material": 1}]},
           {"primitives": [{"attributes": {"POSITION": 0}, "material": 2}]},
           {"primitives": [{"attributes": {"POSITION": 0}, "material": 3}]}],
"materials": [
  {"pbrMetallicRoughness": {"baseColorFactor": [0.7, 0.1, 0.1, 1], "metallicFactor": 0}},
  {"pbrMetallicRoughness": {"baseColorFactor": [0.1, 0.5, 0.1, 1], "metallicFactor": 0}},
  {"name": "paint", "pbrMetallicRoughness": {"metallicFactor": 0}},
  {"pbrMetallicRoughness": {"baseColorFactor": [0.7, 0.6, 0.1, 1], "metallicFactor": 0}}],
"animations": [{"name": "slide", "samplers": [{"input": 1, "output": 2}],
                "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}],
"accessors": [
  {"bufferView": 0, "componentType": 5126, "count": 36, "type": "VEC3",
   "min": [-1, -1, -1], "max": [1, 1, 1]},
  {"bufferView": 0, "byteOffset": 432, "componentType": 5126, "count": 3, "type": "SCALAR",
   "min": [0], "max": [2]},
  {"bufferView": 0, "byteOffset": 444, "componentType": 5126, "count": 3, "type": "VEC3"}],
"bufferViews": [{"buffer": 0, "byteLength": 480}],
"buffers": [{"uri": "toys.bin", "byteLength": 480}]})";

constexpr char kRecipe[] = R"(shadow { resolution: 256 }
parameters { name: "lift" object_translation { objects: "green" offsets {} offsets { y: 2 } } }
parameters { name: "spin" object_rotation { objects: "blue" } }
parameters {
  name: "paint" labels: ["blue", "pink", "white"]
  material_color {
    material: "paint"
    colors { red: 0.1 green: 0.1 blue: 0.7 }
    colors { red: 0.8 green: 0.2 blue: 0.5 }
    colors { red: 0.9 green: 0.9 blue: 0.9 }
  }
}
)";

// A cube's triangles, and then the animation's times and places.
std::string Buffer() {
  std::vector<float> numbers;
  for (int face = 0; face < 6; ++face) {
    const float side = face < 3 ? 1 : -1;
    for (const auto& [u, v] : {std::pair{-1, -1}, {1, -1}, {1, 1}, {-1, -1}, {1, 1}, {-1, 1}}) {
      std::array<float, 3> corner = {};
      corner[face % 3] = side;
      corner[(face + 1) % 3] = side * static_cast<float>(u);
      corner[(face + 2) % 3] = static_cast<float>(v);
      numbers.insert(numbers.end(), corner.begin(), corner.end());
    }
  }
  numbers.insert(numbers.end(), {0, 1, 2, -3, 0, 0, -3, 0, 3, -3, 0, 0});
  return {reinterpret_cast<const char*>(numbers.data()), sizeof(float) * numbers.size()};
}

}  // namespace

void ToyServerTest::SetUp() {
  std::filesystem::current_path(folder_.path());
  setenv("AFAR_CACHE_DIR", (folder_ / "cache").c_str(), 1);
  folder_.Write("toys.gltf", kGltf);
  folder_.Write("toys.bin", Buffer());
}

void ToyServerTest::Compile(const std::string& recipe) {
  Must(WriteFile("toys.txtpb", kRecipe + recipe));
  Succeed("afar compile toys.gltf --recipe toys.txtpb -o toys.afar");
}

void ToyServerTest::Serve(const std::string& flags) {
  if (!std::filesystem::exists("toys.afar")) Compile();
  server_.emplace(Words(absl::StrCat(
      "afar serve toys.afar --backend cpu --http 127.0.0.1:0 --grpc ", address_, flags)));
  address_ = server_->WaitForLine("gRPC on ");
}

Pixels ToyServerTest::Still(const std::string& flags) const {
  Succeed(absl::StrCat("afar-client still -o still.png ", flags, ServerFlag()));
  png_image png = {.version = PNG_IMAGE_VERSION};
  if (png_image_begin_read_from_file(&png, "still.png") == 0) throw std::runtime_error(png.message);
  png.format = PNG_FORMAT_RGB;
  Pixels pixels = {static_cast<int>(png.width), static_cast<int>(png.height),
                   std::vector<uint8_t>(PNG_IMAGE_SIZE(png))};
  if (png_image_finish_read(&png, nullptr, pixels.bytes.data(), 0, nullptr) == 0) {
    throw std::runtime_error(png.message);
  }
  return pixels;
}

int BlockDifference(const Pixels& a, const Pixels& b, int rows) {
  if (a.width != b.width || a.height != b.height) return 255;
  const auto largest = [&](int side, const std::array<double, 3>& weights) {
    double most = 0;
    for (int top = 0; top + side <= rows; top += side) {
      for (int left = 0; left + side <= a.width; left += side) {
        double sum = 0;
        for (int i = 0; i < side * side; ++i) {
          const int at = 3 * ((top + i / side) * a.width + left + i % side);
          for (int c = 0; c < 3; ++c) sum += weights[c] * (a.bytes[at + c] - b.bytes[at + c]);
        }
        most = std::max(most, std::abs(sum) / (side * side));
      }
    }
    return static_cast<int>(most);
  };
  return std::max({largest(4, {0.2126, 0.7152, 0.0722}), largest(8, {1, 0, 0}),
                   largest(8, {0, 1, 0}), largest(8, {0, 0, 1})});
}

}  // namespace afar
