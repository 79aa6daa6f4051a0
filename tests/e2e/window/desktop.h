#pragma once

#include <functional>

#include "tests/e2e/window/toy_server.h"

namespace afar {

// `afar-client view` on an X server of the test's own, with no window manager.
class WindowTest : public ToyServerTest {
 protected:
  // A note of one line lies within so many rows at the bottom.
  static constexpr int kNoteRows = 60;

  void SetUp() override;
  void TearDown() override;

  void StartDesktop();
  // Starts what is not running yet. The window has 400x300 pixels, unless the flags say otherwise.
  void Open(const std::string& flags);

  // Runs xdotool. Coordinates are the window's, and keys go to it.
  std::string Do(const std::string& words) const;

  Pixels Shown() const { return display_->Read(std::stoull(window_)); }
  // Waits until the window shows the still of these flags, but for its lowest rows.
  testing::AssertionResult Shows(const std::string& flags, int rows_left_out = kNoteRows) const;
  testing::AssertionResult Shows(const Pixels& still, int rows_left_out = kNoteRows) const;
  // Waits until a still of the window's size differs from it in the top `rows`.
  testing::AssertionResult Leaves(const Pixels& still, int rows) const;
  bool IsTitled(const std::string& title) const;

  // The view as flags, once it has stopped changing.
  std::string FlagsAtRest() const;

  // Whether `condition` holds within a minute.
  static bool Soon(const std::function<bool()>& condition);

  std::optional<Process> x_server_;
  std::optional<XDisplay> display_;
  std::optional<Process> client_;
  std::string window_;
};

}  // namespace afar
