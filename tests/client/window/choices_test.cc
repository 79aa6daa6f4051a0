// What keys choose, and how it is written down.

#include <absl/strings/str_split.h>
#include <google/protobuf/text_format.h>

#include "client/window/keys.h"
#include "client/window/numbered_file.h"
#include "client/window/view_as_flags.h"
#include "client/window/view_choices.h"
#include "common/file.h"
#include "tests/client/window/cameras.h"
#include "tests/support/process.h"

namespace afar {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::Pair;

constexpr char kScene[] = R"(
  bounds { max { x: 10 y: 20 z: 20 } }
  modes: [MODE_MESH, MODE_BAKED, MODE_REFERENCE]
  default_view { mode: MODE_BAKED }
  cameras { name: "door" } cameras { name: "roof" }
  animations { name: "walk" duration_seconds: 2 } animations { name: "run" duration_seconds: 4 }
  parameters { name: "sun" max: 1 default_value: 0.51 kind: PARAMETER_KIND_CONTINUOUS }
  parameters { name: "wood" min: 1 max: 3 default_value: 1 kind: PARAMETER_KIND_DISCRETE
               labels: ["oak", "ash", "elm"] }
  parameters { name: "turn" max: 360 unit: "°" kind: PARAMETER_KIND_PERIODIC cameras {} })";

v1::SceneInfo SceneFrom(const std::string& text) {
  v1::SceneInfo scene;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &scene));
  return scene;
}

class ChoicesTest : public testing::Test {
 protected:
  v1::View View() const { return choices_.View(TestSize()); }
  std::string Step(int direction, bool fine = false) {
    choices_.StepDial(direction, fine);
    return choices_.dials()[choices_.chosen_dial()].Text();
  }

  const v1::View resolved_ = ViewWith({{"eye", "0,0,10"},
                                       {"target", "0,0,0"},
                                       {"up", "0,1,0"},
                                       {"fov", "90"},
                                       {"mode", "baked"},
                                       {"aov", "color"}});
  ViewChoices choices_{SceneFrom(kScene), {}, resolved_};
};

TEST_F(ChoicesTest, ListsGoRoundBothWays) {
  EXPECT_EQ(choices_.NextMode(1), "Mode: reference");
  EXPECT_EQ(choices_.NextMode(1), "Mode: mesh");
  EXPECT_EQ(choices_.NextOutput(-1), "Output: shadow");
  EXPECT_EQ(choices_.NextCamera(-1), "Camera 2 of 2: roof");
  EXPECT_EQ(choices_.NextAnimation(1), "Animation: walk");
  EXPECT_EQ(ViewAsFlags("a", View()),
            "--scene a --camera roof --size 400x300 --mode mesh --aov shadow --animation walk");
  EXPECT_EQ(choices_.NextAnimation(-1), "Animation: the scene's default");
  EXPECT_EQ(View().animation(), "");
}

TEST_F(ChoicesTest, DialsStepToMarksWithinTheirRanges) {
  EXPECT_EQ(Step(-1), "3.90 s");
  choices_.NextDial(1);
  EXPECT_EQ(Step(1), "0.525");
  EXPECT_EQ(Step(-1), "0.500");
  for (int i = 0; i < 30; ++i) Step(1);
  EXPECT_EQ(Step(1, true), "1.000");
  choices_.NextDial(1);
  EXPECT_EQ(Step(-1), "oak");
  EXPECT_EQ(Step(1, true), "ash");
  choices_.NextDial(1);
  EXPECT_EQ(Step(-1), "351.0°");
  EXPECT_EQ(Step(1), "0.0°");
  EXPECT_EQ(Step(1, true), "0.9°");
  EXPECT_EQ(ViewAsFlags("a", View()),
            "--scene a --size 400x300 --param sun=1 --param turn=0.9 --param wood=2 --time 3.9");
}

TEST_F(ChoicesTest, TimePlaysAtItsTrueSpeedAndADiscreteValueStaysWhole) {
  choices_.TogglePlay();
  for (int i = 0; i < 50; ++i) choices_.Advance(0.1);
  EXPECT_NEAR(View().time_seconds(), 1, 1e-9);
  choices_.NextDial(1);
  choices_.NextDial(1);
  EXPECT_FALSE(choices_.changing());
  choices_.TogglePlay();
  choices_.Advance(0.5);
  std::string values;
  for (int i = 0; i < 8; ++i) {
    absl::StrAppend(&values, View().parameters().at("wood"));
    choices_.Advance(2);
  }
  EXPECT_EQ(values, "11223311");
}

TEST_F(ChoicesTest, AMoveTakesTheCameraOffItsPathAndTheDialPutsItBack) {
  choices_.NextDial(-1);
  choices_.TogglePlay();
  choices_.motion().Glide([](OrbitCamera& camera) { camera.Zoom(2, {}); });
  choices_.Advance(1);
  EXPECT_THAT(View().parameters(), ElementsAre(Pair("turn", 30)));
  ASSERT_TRUE(choices_.motion().needs_camera());
  choices_.TakeOverCamera(resolved_);
  choices_.Advance(2);
  EXPECT_TRUE(IsNear(Triple::Of(View().camera().eye()), {0, 0, 20}));
  EXPECT_THAT(View().parameters(), IsEmpty());

  const uint64_t cuts = choices_.cuts();
  Step(1);
  EXPECT_FALSE(View().camera().has_eye());
  EXPECT_THAT(View().parameters(), ElementsAre(Pair("turn", 36)));
  EXPECT_GT(choices_.cuts(), cuts);
  choices_.ResetCamera();
  EXPECT_THAT(View().parameters(), IsEmpty());
}

TEST_F(ChoicesTest, ANewPackKeepsWhatItAllows) {
  choices_.NextMode(1);
  choices_.NextCamera(1);
  choices_.NextAnimation(1);
  for (int dial = 1; dial < 3; ++dial) {
    choices_.NextDial(1);
    Step(1);
  }
  choices_.TogglePlay();
  choices_.Adopt(SceneFrom(R"(modes: MODE_VOXEL parameters { name: "sun" max: 1 }
                              parameters { name: "wood" max: 1 })"));
  EXPECT_EQ(ViewAsFlags("a", View()), "--scene a --size 400x300 --param sun=0.525");
  EXPECT_FALSE(choices_.changing());
  EXPECT_EQ(choices_.NextCamera(1), "The scene has no cameras of its own");
}

// Through a real shell, and the parser of the command line's values.
v1::View ReadBack(const std::string& flags, std::string& scene) {
  const std::string out = RunProcess({"sh", "-c", "printf '%s\\n' " + flags}).out;
  const std::vector<std::string> words = absl::StrSplit(out, '\n', absl::SkipEmpty());
  v1::View view;
  for (size_t i = 0; i < words.size(); ++i) {
    std::pair<std::string, std::string> flag =
        absl::StrSplit(words[i].substr(2), absl::MaxSplits('=', 1));
    if (flag.second.empty()) flag.second = words.at(++i);
    if (flag.first == "scene") {
      scene = flag.second;
    } else {
      Must(ApplyViewOption(flag.first, flag.second, view));
    }
  }
  return view;
}

TEST(ViewAsFlagsTest, NamesAndSettingsSurviveAShell) {
  const v1::View view = ViewWith({{"camera", "it's $HOME; `x` *"},
                                  {"animation", "--walk"},
                                  {"world-from-camera", "1,0,0,4500000.125,0,1,0,2,0,0,1,3"},
                                  {"param", "a=-1e-07"},
                                  {"spp", "7"},
                                  {"no-default-lights", ""},
                                  {"set", "tone.exposure_stops=0.1"},
                                  {"set", "shadow.filter=pcf"}});
  std::string scene;
  const v1::View read = ReadBack(ViewAsFlags("my \"hall\"\n", view), scene);
  EXPECT_EQ(read.DebugString(), view.DebugString());
  EXPECT_EQ(scene, "my \"hall\"\\x0a");
}

TEST(ViewAsFlagsTest, AnyCameraComesBackToAHundredthOfAPixel) {
  for (int seed = 0; seed < 12; ++seed) {
    const RandomView random(seed);
    std::string scene;
    EXPECT_TRUE(IsNear(Shown(ReadBack(ViewAsFlags("a", random.view), scene).camera(), random.point),
                       Shown(random.view.camera(), random.point), 0.01 / 300));
  }
}

TEST(NumberedFileTest, NeverOverwritesAndStaysInItsFolder) {
  const TemporaryFolder folder;
  folder.Write("hall-0001.png", "mine");
  std::filesystem::create_symlink("nowhere", folder / "hall-0002.png");
  EXPECT_EQ(Must(WriteNumberedPng(folder.path(), "hall", "new")), folder / "hall-0003.png");
  EXPECT_EQ(Must(ReadFile(folder / "hall-0001.png")), "mine");
  EXPECT_EQ(Must(ReadFile(folder / "hall-0003.png")), "new");
  EXPECT_EQ(Must(WriteNumberedPng(folder.path(), "-/../é-x", "")), folder / "_____é-x-0001.png");
  EXPECT_OK(WriteNumberedPng(folder.path(), std::string(999, '\1'), ""));
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 5);
  EXPECT_TRUE(FailsWith(WriteNumberedPng(folder / "none", "a", ""), absl::StatusCode::kNotFound,
                        "none/a-0001.png"));
}

TEST(KeysTest, ControlAndRepeatsChangeWhatAKeyDoes) {
  EXPECT_EQ(ActionOfKey("C", false, false), KeyAction::kCamera);
  EXPECT_EQ(ActionOfKey("C", true, false), KeyAction::kCopy);
  EXPECT_EQ(ActionOfKey("R", true, false), std::nullopt);
  EXPECT_EQ(ActionOfKey("S", true, true), std::nullopt);
  EXPECT_EQ(ActionOfKey("Left", false, true), KeyAction::kLeft);
}

}  // namespace
}  // namespace afar
