// `afar-client record` without a path: each frame, decoded by ffmpeg, against a still.

#include <absl/strings/str_cat.h>

#include "tests/e2e/programs/command_lines.h"
#include "tests/e2e/window/toy_server.h"

namespace afar {
namespace {

constexpr int kWidth = 160;
constexpr int kHeight = 120;
constexpr char kPicture[] = "--size 160x120 --spp 4 ";
constexpr char kCamera[] = "--eye 0,5,12 --target 0,1,0 ";

class RecordTest : public ToyServerTest {
 protected:
  std::vector<Pixels> Record(const std::string& flags) const {
    Succeed(absl::StrCat("afar-client record -o a.mp4 ", kPicture, flags, ServerFlag()));
    const Outcome raw = RunProcess({"ffmpeg", "-v", "error", "-i", "a.mp4", "-sws_flags",
                                    "bilinear+accurate_rnd+full_chroma_int", "-f", "rawvideo",
                                    "-pix_fmt", "rgb24", "-"});
    EXPECT_EQ(raw.err, "");
    constexpr int kBytes = 3 * kWidth * kHeight;
    std::vector<Pixels> frames;
    for (auto first = raw.out.begin(); raw.out.end() - first >= kBytes; first += kBytes) {
      frames.push_back({kWidth, kHeight, {first, first + kBytes}});
    }
    return frames;
  }

  // The video must have one frame for each of `stills`, which are flags after `shared`.
  void ExpectFrames(const std::string& flags, const std::string& shared,
                    const std::vector<std::string>& stills) const {
    SCOPED_TRACE(flags);
    const std::vector<Pixels> frames = Record(shared + flags);
    ASSERT_EQ(frames.size(), stills.size());
    for (size_t i = 0; i < frames.size(); ++i) {
      const Pixels still = Still(absl::StrCat(kPicture, shared, stills[i]));
      EXPECT_LE(BlockDifference(frames[i], still, kHeight), kVideoNoise) << stills[i];
      const size_t next = (i + 1) % frames.size();
      if (stills[next] == stills[i]) continue;
      EXPECT_GT(BlockDifference(frames[next], still, kHeight), kVideoNoise) << stills[i];
    }
  }
};

TEST_F(RecordTest, ATurntableCirclesTheTargetAboutUpAndStopsAFrameShort) {
  Serve();
  // The clock stands still, or the video would not loop.
  ExpectFrames("--turntable --frames 4", "--time 0.5 --eye 1,5,12 --target 1,1,0 ",
               {"--eye 1,5,12", "--eye 13,5,0", "--eye 1,5,-12", "--eye -11,5,0"});
  ExpectFrames("--turntable --seconds 1 --fps 2", "--up 0,0,1 --eye 3,-12,4 --target 0,0,0 ",
               {"--eye 3,-12,4", "--eye -3,12,4"});
  ExpectFrames("--turntable --frames 2", "--camera side ",
               {"--up 0,1,0", "--eye -12,0,0 --target 0,0,0"});
  // The default view frames the scene for the picture's shape.
  EXPECT_LE(BlockDifference(Record("--turntable --frames 2").at(0),
                            Still(absl::StrCat(kPicture, "--time 0")), kHeight),
            kVideoNoise);
}

TEST_F(RecordTest, AScenesOwnTurntableServesUnlessTheViewPlacesTheCamera) {
  Compile(R"(default_view { camera { eye { y: 4 z: 14 } target { y: 1 } } }
             parameters { name: "round" turntable { center { x: 2 } } })");
  Serve();
  ExpectFrames("--turntable --frames 3 --param round=90", "",
               {"--param round=90", "--param round=210", "--param round=330"});
  ExpectFrames("--turntable --frames 2", kCamera, {"--eye 0,5,12", "--eye 0,5,-12"});
  ExpectFailure("afar-client record -o b.mp4 --turntable --sweep round" + ServerFlag(), 1,
                "'round' places the camera");
}

TEST_F(RecordTest, ASweepMindsTheKindOfItsParameter) {
  Serve();
  ExpectFrames("--sweep lift --frames 3", kCamera,
               {"--param lift=0", "--param lift=0.5", "--param lift=1"});
  ExpectFrames("--sweep spin --frames 3", kCamera,
               {"--param spin=0", "--param spin=120", "--param spin=240"});
  ExpectFrames("--sweep=spin=-30:30 --frames 3", kCamera,
               {"--param spin=330", "--param spin=0", "--param spin=30"});
  ExpectFrames("--sweep paint=2:1 --frames 4", kCamera,
               {"--param paint=2", "--param paint=2", "--param paint=1", "--param paint=1"});
}

TEST_F(RecordTest, TimePlaysAtItsTrueSpeedAndAllCombine) {
  Serve();
  ExpectFrames("--sweep time --fps 2", kCamera,
               {"--time 0", "--time 0.5", "--time 1", "--time 1.5"});
  ExpectFrames("--turntable --sweep time=0.25:1.25 --sweep lift=1:0 --fps 2", kCamera,
               {"--time 0.25 --param lift=1", "--time 0.75 --param lift=0 --eye 0,5,-12"});
  EXPECT_EQ(Record("--turntable --fps 2").size(), 16);
}

TEST_F(RecordTest, TimeSweepsTheParameterThatSetsTheClock) {
  Compile(R"(parameters { name: "clock" max: 1 default_value: 1 animation_time {} })");
  Serve();
  ExpectFrames("--sweep time --fps 2", kCamera, {"--param clock=0", "--param clock=0.5"});
}

TEST_F(RecordTest, MistakesAreNamed) {
  const std::string record = "afar-client record -o a.mp4";
  ExpectFailure(record, 2, "give --path, --turntable or --sweep");
  ExpectFailure(record + " --path p.json --turntable", 2, "excludes");
  ExpectFailure(record + " --path p.json --sweep lift", 2, "excludes");
  ExpectFailure(record + " --path p.json --frames 3", 2, "excludes");
  ExpectFailure(record + " --turntable --frames 3 --seconds 1", 2, "not both");
  ExpectFailure(record + " --turntable --frames 0", 2, "--frames must be above 0");
  ExpectFailure(record + " --turntable --seconds -1", 2, "--seconds must be above 0");
  for (const char* sweep : {"=0:1", "a=1", "a=0:1:2", "a=0:nan", "a=", "a=-1e308:1e308"}) {
    ExpectFailure(absl::StrCat(record, " --sweep ", sweep), 2, "NAME=FROM:TO");
  }
  ExpectFailure(record + " --sweep lift --sweep lift=0:1", 2, "sets 'lift' too");
  ExpectFailure(record + " --sweep lift --param lift=1", 2, "sets 'lift' too");
  ExpectFailure(record + " --sweep time --time 1", 2, "sets 'time' too");

  Serve();
  const std::string served = record + ServerFlag();
  ExpectFailure(served + " --sweep sun", 1,
                "no parameter 'sun'; it can sweep 'lift', 'spin', 'paint', 'time'");
  ExpectFailure(served + " --sweep lift=0:2", 1, "'lift' takes values from 0 to 1, not 2");
  ExpectFailure(served + " --sweep paint=0.5:2", 1, "whole numbers");
  ExpectFailure(served + " --sweep paint --frames 2", 1, "too few");
  ExpectFailure(served + " --turntable --seconds 1e300", 1, "is the most");
  ExpectFailure(served + " --turntable --fov 200", 1, "field of view");
  ExpectFailure(served + " --sweep lift --fov 200", 1, "frame 0: the field of view");
}

}  // namespace
}  // namespace afar
