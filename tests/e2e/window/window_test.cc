// The window's life: opening, resizing, panels, trouble and leaving.

#include <absl/strings/str_cat.h>

#include <csignal>
#include <fstream>
#include <thread>

#include "client/window/panel_painter.h"
#include "tests/e2e/programs/command_lines.h"
#include "tests/e2e/window/desktop.h"

namespace afar {
namespace {

const std::string kView = "--eye 4,5,12 --target 0,1,0";

// In clock ticks, which are hundredths of a second.
int ProcessorTimeOverASecond(const Process& process) {
  const auto ticks = [&] {
    std::ifstream file(absl::StrCat("/proc/", process.id(), "/stat"));
    const std::vector<std::string> fields(std::istream_iterator<std::string>(file), {});
    return std::stoi(fields.at(13)) + std::stoi(fields.at(14));
  };
  const int before = ticks();
  std::this_thread::sleep_for(std::chrono::seconds(1));
  return ticks() - before;
}

// The box round what differs from the still, and how many pixels in it are as light as text.
struct Covered {
  Covered(const Pixels& shown, const Pixels& still) {
    for (int i = 0; i < shown.width * shown.height; ++i) {
      if (still.bytes[3 * i + 2] - shown.bytes[3 * i + 2] < 60) continue;
      left = std::min(left, i % shown.width);
      right = std::max(right, i % shown.width);
      top = std::min(top, i / shown.width);
      bottom = std::max(bottom, i / shown.width);
    }
    for (int y = top + 8; y < bottom - 8; ++y) {
      for (int x = left + 8; x < right - 8; ++x) {
        text += shown.bytes[3 * (y * shown.width + x)] > 128 ? 1 : 0;
      }
    }
  }

  int left = 9999;
  int right = 0;
  int top = 9999;
  int bottom = 0;
  int text = 0;
};

// Nothing but sky, which is lighter than any panel.
const std::string kSky = "--eye 0,0,50 --target 0,20,100 --fov 10";

TEST_F(WindowTest, OpensOnTheDefaultViewThenRestsAndCloses) {
  unsetenv("SDL_RENDER_DRIVER");  // SDL's own choice, as a user gets it.
  unsetenv("SDL_FRAMEBUFFER_ACCELERATION");
  Open("--scene toys");
  EXPECT_TRUE(IsTitled("toys - Afar"));
  EXPECT_TRUE(Shows("--scene toys", 0));
  EXPECT_TRUE(Soon([&] { return ProcessorTimeOverASecond(*client_) == 0; }));
  display_->AskToClose(std::stoull(window_));
  const Outcome outcome = client_->Wait();
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_EQ(outcome.out + outcome.err, "");
}

TEST_F(WindowTest, FollowsAResizeAndStretchesSmallerFramesMeanwhile) {
  Open(kView + " --size 320x240");
  ASSERT_TRUE(Shows(kView + " --size 320x240", 0));
  const Pixels larger = Still(kView + " --size 400x300");
  server_->Signal(SIGSTOP);
  Do(absl::StrCat("windowsize ", window_, " 400 300"));
  // Stretching blurs edges.
  EXPECT_TRUE(Soon([&] { return BlockDifference(Shown(), larger, 300) <= 2 * kVideoNoise; }));
  server_->Signal(SIGCONT);
  Do(absl::StrCat("windowsize ", window_, " 333 411"));
  EXPECT_TRUE(Shows(kView + " --size 333x411"));
}

// Only a window manager would really resize it.
TEST_F(WindowTest, InFullScreenItAsksForTheScreensPixels) {
  Open(kView + " --aov depth");
  Do("key f");
  EXPECT_THAT(FlagsAtRest(), testing::HasSubstr("--size 1000x800"));
}

TEST_F(WindowTest, ShowsStatisticsAndHelpAndHidesThemAgain) {
  const std::string flags = kSky + " --size 720x540";
  Open(flags);
  const Pixels sky = Still(flags);
  ASSERT_TRUE(Shows(sky, 0));
  Do("key i");
  ASSERT_TRUE(Leaves(sky, 540));
  const Covered statistics(Shown(), sky);
  EXPECT_EQ(statistics.top, 14);
  EXPECT_EQ(statistics.right, 719 - 14);
  EXPECT_GT(statistics.bottom, 250);
  EXPECT_GT(statistics.text, 1000);
  Do("key i");
  ASSERT_TRUE(Shows(sky, 0));
  Do("key h");
  ASSERT_TRUE(Leaves(sky, 540));
  const Covered help(Shown(), sky);
  EXPECT_NEAR(help.left + help.right, 719, 1);
  EXPECT_NEAR(help.top + help.bottom, 539, 1);
  EXPECT_GT(help.text, 3000);
  Do("key Escape");
  EXPECT_TRUE(Shows(sky, 0));
}

TEST_F(WindowTest, TextIsTwiceAsLargeOnAScreenTwiceAsDense) {
  const auto panel_height = [&](int dpi) {
    folder_.Write("resources", absl::StrCat("Xft.dpi: ", dpi, "\n"));
    const std::string flags = kSky + " --size 800x200";
    Open(flags);
    const Pixels sky = Still(flags);
    EXPECT_TRUE(Shows(sky, 0));
    Do("key n");
    EXPECT_TRUE(Leaves(sky, 200));
    const Covered note(Shown(), sky);
    client_->Signal(SIGTERM);
    EXPECT_EQ(client_->Wait().exit_code, 0);
    return note.bottom + 1 - note.top;
  };
  const int usual = panel_height(96);
  EXPECT_NEAR(panel_height(192), 2 * usual, 2);
}

TEST_F(WindowTest, SaysThatItReconnectsAndResumesItsView) {
  Open("--eye 0,0,10 --target 0,0,0");
  Do("key minus o o mousemove 200 150 click 1");
  const Pixels moved = Still("--eye 0,0,12 --target 0,0,0 --aov normal --size 400x300");
  ASSERT_TRUE(Shows(moved));
  client_->WaitForLine("Picked blue");
  server_.reset();
  EXPECT_TRUE(IsTitled("toys (reconnecting) - Afar"));
  EXPECT_TRUE(Leaves(moved, 80));
  Serve();
  EXPECT_TRUE(IsTitled("toys - Afar"));
  EXPECT_TRUE(Shows(moved));
  Do("mousemove 290 150 click 1");
  EXPECT_THAT(client_->WaitForLine("Picked green"), testing::EndsWith(", 1.000"));

  // Ctrl-C works with no server too.
  server_.reset();
  ASSERT_TRUE(IsTitled("toys (reconnecting) - Afar"));
  client_->Signal(SIGINT);
  const Outcome outcome = client_->Wait();
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_EQ(outcome.err, "");
}

TEST_F(WindowTest, ShowsWhyAViewIsRefusedUntilAnotherIsNot) {
  Serve(" --max-samples 32");
  Open(kView);
  const Pixels still = Still(kView + " --size 400x300");
  ASSERT_TRUE(Shows(still));
  Do("key m");  // The path tracer takes 256.
  EXPECT_TRUE(IsTitled("toys (view refused) - Afar"));
  EXPECT_TRUE(Leaves(still, 80));
  Do("key m");
  EXPECT_TRUE(Shows(still));
}

TEST_F(WindowTest, LetsTheServerRestWhileItIsMinimised) {
  Open(kView + " --spp 65536");
  ASSERT_TRUE(Shows(kView));
  Do("windowunmap --sync " + window_);
  EXPECT_TRUE(Soon([&] { return ProcessorTimeOverASecond(*server_) <= 1; }));
  Do(absl::StrCat("windowmap --sync ", window_, " windowfocus --sync ", window_, " key o"));
  EXPECT_TRUE(Shows(kView + " --aov depth"));
}

TEST_F(WindowTest, MistakesGiveOneSentenceAndNoWindow) {
  Serve();
  StartDesktop();
  const std::string view = "afar-client view" + ServerFlag();
  ExpectFailure(view + " --scene hall", 1, "no scene 'hall'");
  ExpectFailure(view + " --fov 200", 1, "field of view");
  ExpectFailure(view + " --size 0x0", 1, "0x0");
  ExpectFailure(view + " --codec gif", 2, "h264");
  setenv("DISPLAY", "no display", 1);
  ExpectFailure(view, 1, "cannot open the display");
  unsetenv("DISPLAY");
  ExpectFailure(view, 1, "there is no display");
}

TEST(PanelPainterTest, AnyBytesStayTextWithinTheWindow) {
  const auto width_of = [](const std::string& text) {
    return PaintPanel({.rows = {{.text = text}}}, 1, 2000, 2000).width;
  };
  EXPECT_GT(width_of("<b>x</b>"), width_of("x") + 30);
  EXPECT_EQ(width_of(std::string("a\0\n\xff", 4)), width_of(R"(a\x00\x0a\xff)"));
  const std::string long_text(1'000'000, 'W');
  const Panel panel = {.rows = {{long_text, long_text, 0.5}, {.text = long_text}}};
  for (const int side : {1, 30, 300, 3000}) {
    const PanelImage image = PaintPanel(panel, 1, side, side);
    EXPECT_LE(image.width, std::min(side, 640));
    EXPECT_LE(image.height, std::min(side, 200));
  }
}

}  // namespace
}  // namespace afar
