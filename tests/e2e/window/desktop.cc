#include "tests/e2e/window/desktop.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>

#include <chrono>
#include <csignal>
#include <thread>

#include "common/file.h"
#include "tests/e2e/programs/command_lines.h"
#include "tests/support/status_matchers.h"

namespace afar {

void WindowTest::StartDesktop() {
  x_server_.emplace(std::vector<std::string>{"Xvfb", "-displayfd", "1", "-nolisten", "tcp",
                                             "-noreset", "-screen", "0", "1000x800x24"});
  const std::string name = ":" + x_server_->WaitForLine("");
  setenv("DISPLAY", name.c_str(), 1);
  unsetenv("WAYLAND_DISPLAY");
  unsetenv("SDL_VIDEODRIVER");
  display_.emplace(name);
}

void WindowTest::SetUp() {
  ToyServerTest::SetUp();
  setenv("XENVIRONMENT", folder_.Write("resources", "Xft.dpi: 96\n").c_str(), 1);
  // OpenGL in software is slow to start.
  setenv("SDL_RENDER_DRIVER", "software", 1);
  setenv("SDL_FRAMEBUFFER_ACCELERATION", "0", 1);
}

void WindowTest::TearDown() {
  client_.reset();
  display_.reset();
  if (x_server_) {
    x_server_->Signal(SIGTERM);  // So that it removes its socket.
    x_server_->Wait();
  }
  ToyServerTest::TearDown();
}

void WindowTest::Open(const std::string& flags) {
  if (!x_server_) StartDesktop();
  if (!server_) Serve();
  client_.emplace(Words(absl::StrCat("afar-client view --size 400x300 ", flags, ServerFlag())));
  const bool opened = Soon([&] {
    window_ = Do("search --onlyvisible --name ^toys.*Afar$");
    return !window_.empty();
  });
  if (!opened) {
    client_->Signal(SIGKILL);
    throw std::runtime_error("no window opened: " + client_->Wait().err);
  }
  Do(absl::StrCat("windowmove --sync ", window_, " 0 0 windowfocus --sync ", window_));
}

std::string WindowTest::Do(const std::string& words) const {
  std::string out = RunProcess(absl::StrSplit("xdotool " + words, ' ')).out;
  absl::StripAsciiWhitespace(&out);
  return out;
}

testing::AssertionResult WindowTest::Shows(const std::string& flags, int rows_left_out) const {
  return Shows(Still("--size 400x300 " + flags), rows_left_out);
}

testing::AssertionResult WindowTest::Shows(const Pixels& still, int rows_left_out) const {
  int difference = 0;
  const bool same = Soon([&] {
    difference = BlockDifference(Shown(), still, still.height - rows_left_out);
    return difference <= kVideoNoise;
  });
  return testing::AssertionResult(same) << "the window differs from the still by " << difference;
}

testing::AssertionResult WindowTest::Leaves(const Pixels& still, int rows) const {
  return testing::AssertionResult(
      Soon([&] { return BlockDifference(Shown(), still, rows) > 2 * kVideoNoise; }));
}

bool WindowTest::IsTitled(const std::string& title) const {
  return Soon([&] { return Do("getwindowname " + window_) == title; });
}

std::string WindowTest::FlagsAtRest() const {
  const auto printed = [&] {
    return Must(ReadFile(absl::StrCat("/proc/", client_->id(), "/fd/1")));
  };
  std::string flags;
  const bool rests = Soon([&] {
    const size_t before = printed().size();
    Do("sleep 0.2 key ctrl+c");
    std::string line;
    return Soon([&] { return (line = printed().substr(before)).ends_with('\n'); }) &&
           std::exchange(flags, line) == line;
  });
  if (!rests) throw std::runtime_error("the view does not come to rest: " + flags);
  flags.pop_back();
  return flags;
}

bool WindowTest::Soon(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  return true;
}

}  // namespace afar
