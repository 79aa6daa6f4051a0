// The window's controls, by xdotool, judged by the pixels that the X server holds.

#include <absl/strings/numbers.h>
#include <absl/strings/str_format.h>

#include <cmath>
#include <numbers>

#include "common/file.h"
#include "tests/e2e/programs/command_lines.h"
#include "tests/e2e/window/desktop.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// At the target, a metre has 15 pixels.
const std::string kFront = "--eye 0,0,10 --target 0,0,0 --fov 90 ";

std::string Camera(double x, double y, double z, const std::string& target = "0,0,0") {
  return absl::StrFormat("--fov 90 --eye %.9g,%.9g,%.9g --target %s", x, y, z, target);
}

// The numbers that follow a flag.
std::vector<double> NumbersOf(const std::string& flags, const std::string& name) {
  const size_t first = flags.find(name) + name.size() + 1;
  std::vector<double> numbers;
  for (const absl::string_view text :
       absl::StrSplit(flags.substr(first, flags.find(' ', first) - first), ',')) {
    EXPECT_TRUE(absl::SimpleAtod(text, &numbers.emplace_back())) << flags;
  }
  return numbers;
}

TEST_F(WindowTest, DragsOrbitAndPanAndArrowsToo) {
  Open(kFront + "--codec h264");
  ASSERT_TRUE(Shows(kFront + "--up 0,1,0"));
  // Three radians for the window's height.
  Do("mousemove 100 100 mousedown 1 mousemove 130 110 mousemove 160 130 mouseup 1");
  EXPECT_TRUE(Shows(Camera(-10 * std::sin(0.6) * std::cos(0.3), 10 * std::sin(0.3),
                           10 * std::cos(0.6) * std::cos(0.3))));
  Do("key r mousemove 100 100 mousedown 3 mousemove 130 85 mouseup 3");
  EXPECT_TRUE(Shows(Camera(-2, -1, 10, "-2,-1,0")));
  Do("mousedown 2 mousemove 70 85 mouseup 2");
  EXPECT_TRUE(Shows(Camera(2, -1, 10, "2,-1,0")));
  Do("keydown shift mousedown 1 mousemove 70 115 mouseup 1 keyup shift");
  EXPECT_TRUE(Shows(Camera(2, 1, 10, "2,1,0")));
  Do("key r key Left Left Left Left Left Left");
  EXPECT_TRUE(Shows(Camera(5, 0, 10 * std::cos(std::numbers::pi / 6))));
  Do("key r key shift+Up minus");
  EXPECT_TRUE(Shows(Camera(0, -1, 12, "0,-1,0")));
}

TEST_F(WindowTest, TheWheelZoomsToTheCursor) {
  Open(kFront + "--codec jpeg");
  Do("mousemove 244 134 click --repeat 3 4");
  const double left = std::pow(1.15, -3);
  const double x = 44.5 / 15 * (1 - left);
  const double y = 15.5 / 15 * (1 - left);
  EXPECT_TRUE(Shows(Camera(x, y, 10 * left, absl::StrFormat("%.9g,%.9g,0", x, y))));
}

TEST_F(WindowTest, FliesAndCopiesWhereItIsAsFlags) {
  Open(kFront + "--set tone.exposure_stops=-1");
  const Pixels start = Still(kFront + "--size 400x300 --set tone.exposure_stops=-1");
  ASSERT_TRUE(Shows(start));
  Do("keydown s keydown e");
  ASSERT_TRUE(Leaves(start, 200));
  Do("keyup s keyup e");
  const std::string flags = FlagsAtRest();
  const std::vector<double> eye = NumbersOf(flags, "--eye");
  EXPECT_THAT(eye, ElementsAre(0, testing::Gt(0), testing::Gt(10)));
  EXPECT_THAT(NumbersOf(flags, "--target"),
              ElementsAre(0, eye.at(1), testing::DoubleNear(eye.at(2) - 10, 1e-4)));
  EXPECT_EQ(display_->Clipboard(), flags);
  EXPECT_TRUE(Shows(flags));
}

TEST_F(WindowTest, AClickNamesAndADoubleClickFocuses) {
  Open(kFront + "--codec h264");
  // The yellow cube's front is 9 m away, where a pixel has 6 cm.
  Do("mousemove 204 104 click 1");
  EXPECT_THAT(client_->WaitForLine("Picked "),
              testing::AllOf(testing::StartsWith(kYellowName),
                             testing::EndsWith(" at 0.270, 2.730, 1.000")));
  Do("mousemove 249 144 click --repeat 2 --delay 1 1");
  EXPECT_TRUE(Shows(Camera(0.4 * 2.97, 0.4 * 0.33, 10 - 0.4 * 9, "2.97,0.33,1")));
  Do("key r Return");
  EXPECT_THAT(client_->WaitForLine("Picked blue"), testing::EndsWith(" at 0.043, -0.043, -3.000"));
}

TEST_F(WindowTest, KeysChooseCameraOutputAndMode) {
  Open(kFront + "--spp 4");
  Do("key c");
  EXPECT_TRUE(Shows("--spp 4 --camera side"));
  // A move starts from where the server has that camera.
  Do("key minus");
  EXPECT_TRUE(Shows("--spp 4 --camera side --eye 14.4,0,0"));
  Do("key r o o");
  EXPECT_TRUE(Shows(kFront + "--aov normal"));
  Do("key shift+o m");
  EXPECT_TRUE(Shows(kFront + "--aov depth"));
  EXPECT_THAT(FlagsAtRest(), HasSubstr("--mode reference --aov depth"));
}

TEST_F(WindowTest, KeysScrubAndPlayTimeAndParameters) {
  const std::string above = "--eye 0,9,9 --target 0,-3,0 --fov 70 ";
  constexpr int kDialRows = 160;
  Open(above + "--time 0.5");
  Do("key period period Tab Prior Prior Prior Prior Prior Prior Prior Prior shift+Tab shift+Tab "
     "period");
  const std::string flags = above + "--time 0.6 --param lift=0.2 --param paint=1";
  const Pixels chosen = Still("--size 400x300 " + flags);
  EXPECT_TRUE(Shows(chosen, kDialRows));
  Do("key Tab space");
  EXPECT_TRUE(Leaves(chosen, 300 - kDialRows));
  Do("key space");
  EXPECT_TRUE(Shows(FlagsAtRest(), kDialRows));
}

TEST_F(WindowTest, SavesStillsBesideEarlierOnesEvenAsItQuits) {
  folder_.Write("toys-0001.png", "mine");
  Open(kFront + "--aov albedo");
  Do("key ctrl+s ctrl+q");
  const Outcome outcome = client_->Wait();
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_EQ(outcome.out, "Saved toys-0002.png\n");
  EXPECT_EQ(Must(ReadFile("toys-0001.png")), "mine");
  Still(kFront + "--size 400x300 --aov albedo");
  EXPECT_EQ(Must(ReadFile("toys-0002.png")), Must(ReadFile("still.png")));
}

}  // namespace
}  // namespace afar
