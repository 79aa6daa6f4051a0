#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <optional>
#include <string>

#include "tests/e2e/window/x_display.h"
#include "tests/support/process.h"

namespace afar {

// The real server, with the one scene `toys`: four cubes with sides of 2 m.
//
//   red    at -3,0,0   slides 3 m along Z and back, over 2 s of the clock
//   green  at 3,0,0    rises 2 m with the parameter `lift`, from 0 to 1
//   blue   at 0,0,-4   turns with `spin`, which is periodic, and has `paint`: blue, pink or white
//   yellow at 0,3,0    whose name is markup
//
// The file's camera `side` stands at 12,0,0. The tests run in a folder of their own.
class ToyServerTest : public testing::Test {
 protected:
  static constexpr char kYellowName[] = "<b>yellow</b> & co";

  void SetUp() override;
  void TearDown() override { std::filesystem::current_path(first_folder_); }

  // `recipe` is added to the scene's own. A running server takes the new pack up.
  static void Compile(const std::string& recipe = "");
  // Compiles the scene if need be. A second server gets the first one's port.
  void Serve(const std::string& flags = "");

  std::string ServerFlag() const { return " --server " + address_; }
  Pixels Still(const std::string& flags) const;

  const std::filesystem::path first_folder_ = std::filesystem::current_path();
  TemporaryFolder folder_;
  std::optional<Process> server_;
  std::string address_ = "127.0.0.1:0";
};

// The largest difference, from 0 to 255, between means over blocks in the top `rows`: of luma over
// 4x4 pixels, and of each channel over 8x8, since video has colour at half the resolution. Coding
// changes those by little, and a sharp edge that is a pixel or two off by much.
int BlockDifference(const Pixels& a, const Pixels& b, int rows);
inline constexpr int kVideoNoise = 20;

}  // namespace afar
