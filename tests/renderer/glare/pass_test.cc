// The glare in the pipeline: its input, its memory, and what it keeps between frames.

#include <map>

#include "renderer/glare/glare.h"
#include "renderer/pipeline/backend.h"
#include "tests/renderer/glare/lamp_scene.h"
#include "tests/support/devices.h"
#include "tests/support/metered_device.h"

namespace afar {
namespace {

constexpr char kSmall[] = " size=48x36 eye=0,0,0.18 set=glare.pattern_texels=128 ";

bool IsFiniteLight(const LinearImage& image) {
  return std::ranges::all_of(image.values,
                             [](float value) { return value >= 0 && IsFinite(value); });
}

// Runs the glare alone, on a picture of the test's own.
class LonePass {
 public:
  explicit LonePass(const std::string& options)
      : view_(Must(TestScene(LampScene()).scene()->Resolve(ViewOf(options)))),
        grid_{view_.size().width(), view_.size().height()} {
    picture.resize(grid_.BlockCount());
    buffers_.Resize(grid_);
  }

  uint64_t DeclaredBytes() const {
    const MethodNeeds needs = MakeGlare()->NeedsOf({view_, Daylight{}, 0}).value_or(MethodNeeds{});
    return needs.bytes + uint64_t{needs.bytes_per_pixel} * grid_.ItemCount();
  }

  // Returns how many kernels ran.
  int Draw(Quality quality, uint32_t sample, double seconds) {
    std::ranges::copy(picture, Must(buffers_.Get(kResolved)));
    Frame frame = {.device = device,
                   .buffers = buffers_,
                   .view = view_,
                   .grid = grid_,
                   .camera = Camera::Create(view_.camera(), grid_),
                   .sample = sample,
                   .quality = quality,
                   .seconds = seconds};
    const int before = device.launches;
    Must(pass_->Prepare(frame));
    Must(pass_->Run(frame));
    result = Must(buffers_.Download(frame.picture));
    return device.launches - before;
  }

  MeteredDevice device;
  std::vector<ColorBlock> picture;
  std::vector<ColorBlock> result;

 private:
  const v1::View view_;
  const PixelGrid grid_;
  FrameBuffers buffers_{device};
  std::shared_ptr<Pass> pass_ = MakeGlare()->MakePasses({}).back().pass;
};

TEST(GlarePass, IsTheSameOnEveryDevice) {
  TestScene scene(LampScene());
  for (const char* settings :
       {"vitreous_planes=2 radius_cells=16 radius=1 squint=0.7", "radius_cells=16 radius=0.8",
        "spreading=billboards loop_frames=2"}) {
    const std::string options = LampView(settings) + kSmall + "time=0.3";
    std::vector<float> first;
    for (auto& device : AllTestDevices()) {
      const std::string name = device->Description();
      scene.MoveTo(std::move(device));
      const LinearImage image = scene.Linear(options);
      if (first.empty()) first = image.values;
      EXPECT_GT(ValueAt(image, 30, 20), 0) << name;
      EXPECT_EQ(image.values, first) << name << " " << settings;
    }
  }
}

TEST(GlarePass, ServesColourInEveryModeAndNoOtherOutput) {
  const TestScene scene(LampScene(), "voxel { resolution: 16 }");
  const std::string options = LampView("strength=1") + kSmall;
  for (const char* mode :
       {"mode=mesh", "mode=voxel", "mode=reference", "set=refine.overscan=0.2"}) {
    EXPECT_GT(ValueAt(scene.Linear(options + mode), 32, 18), 1e-3) << mode;
  }
  EXPECT_EQ(ValueAt(scene.Linear(options + "aov=albedo"), 32, 18), 0);
}

TEST(GlarePass, LeavesTheMeanOfTheSamplesAndTheCoverageAlone) {
  const TestScene scene(LampScene());
  const std::string more =
      std::string(kSmall) + "set=refine.samples=4 set=background.transparent=true";
  const LinearImage plain = scene.Linear(LampView("enabled=false") + more);
  EXPECT_EQ(scene.Linear(LampView("strength=0") + more).values, plain.values);
  const LinearImage image = scene.Linear(LampView("radius=0.3") + more);
  EXPECT_NEAR(TotalLuminance(image) / TotalLuminance(plain), 1, 1e-3);
  EXPECT_GT(ValueAt(image, 28, 18), 0);
  for (size_t i = 3; i < plain.values.size(); i += 4) ASSERT_EQ(image.values[i], plain.values[i]);
}

TEST(GlarePass, SurvivesAnySizeAndTheEndsOfEveryRange) {
  const TestScene scene(LampScene());
  for (const char* size : {"1x1", "3x2", "4000x1", "1x4000"}) {
    for (const char* settings : {"radius=2", "radius=0.05 spreading=billboards", "show=aperture",
                                 "show=spread radius_cells=1"}) {
      EXPECT_TRUE(
          IsFiniteLight(scene.Linear(absl::StrCat(LampView(settings), kSmall, "size=", size))))
          << size << " " << settings;
    }
  }
  for (const char* settings :
       {"squint=1 sharp_core=false strength=4", "wavelengths=1 pupil_millimeters=0.001 hippus=4",
        "eye_scale=1.5 pupil_millimeters=9 defocus_diopters=4 lashes=200 squint=0.5",
        "eye_scale=0.5 lens_fibers=300 particle_scale=4 lens_particles=10000 vitreous_planes=16",
        "loop_frames=1 loop_seconds=0.1 lens_fibers=1 white_luminance=100000"}) {
    EXPECT_TRUE(IsFiniteLight(scene.Linear(LampView(settings) + kSmall + "time=-1e30")))
        << settings;
  }
}

TEST(GlarePass, CellsOfAnySizeLeaveTheGlareInItsPlace) {
  const TestScene scene(LampScene());
  // Cells of 1, 2, 3 and 4 pixels. The lamp lies where four meet, so a clear pupil's glare is even.
  for (const int cells : {64, 32, 22, 16}) {
    const LinearImage image = scene.Linear(
        LampView(absl::StrCat("layer=pupil show=scattered radius=0.333 radius_cells=", cells)));
    for (uint32_t i = 1; i < 30; ++i) {
      const float value = ValueAt(image, 96 + i, 96 + i / 2);
      EXPECT_GT(value, ValueAt(image, 96 + 2 * i + 8, 96 + i)) << cells << " " << i;
      EXPECT_NEAR(ValueAt(image, 95 - i, 95 - i / 2) / value, 1, 0.01) << cells << " " << i;
      EXPECT_NEAR(ValueAt(image, 96 + i / 2, 95 - i) / value, 1, 0.01) << cells << " " << i;
    }
  }
}

TEST(GlarePass, BadPixelsSpoilNoOthers) {
  LonePass pass(LampView("radius=0.1"));
  for (ColorBlock& block : pass.picture) std::ranges::fill(block.green, 0.5f);
  ColorBlock& corner = pass.picture.front();
  corner.green[0] = std::nanf("");
  corner.green[1] = kInfinity;
  corner.green[2] = -kInfinity;
  corner.green[3] = 3e38f;
  pass.Draw(Quality::kFast, 0, 0);
  for (const ColorBlock& block : pass.result) {
    for (const float value : block.green) ASSERT_TRUE(value >= 0 && IsFinite(value));
  }
  EXPECT_NEAR(pass.result[30 * 48 + 30].green[0], 0.5, 0.005);
}

TEST(GlarePass, TakesNoMoreMemoryThanItDeclaresAndNoneInTheSteadyState) {
  for (const char* settings : {"vitreous_planes=2", "loop_frames=3", "spreading=billboards"}) {
    LonePass pass(GlareOptions(settings) + "size=320x240");
    pass.picture[1000].red[0] = 1e4f;
    pass.Draw(Quality::kFast, 0, 0);
    pass.Draw(Quality::kBest, 1, 0);
    const int allocations = pass.device.allocations;
    for (int i = 1; i < 4; ++i) pass.Draw(Quality::kFast, 0, i * 0.7);
    EXPECT_EQ(pass.device.allocations, allocations) << settings;
    EXPECT_LE(pass.device.peak - pass.picture.size() * sizeof(ColorBlock), pass.DeclaredBytes());
  }
}

TEST(GlarePass, ComputesOnlyWhatHasChanged) {
  LonePass pass(LampView("pupil_millimeters=3") + kSmall);
  pass.picture[50].red[0] = 100;
  pass.Draw(Quality::kFast, 0, 0);
  const int all = pass.Draw(Quality::kFast, 0, 1);
  const int new_sample = pass.Draw(Quality::kFast, 1, 1);
  EXPECT_LT(new_sample, all - 10);
  EXPECT_EQ(pass.Draw(Quality::kFast, 1, 1), 1);
  EXPECT_LT(pass.Draw(Quality::kFast, 1, 2), all - 6);
  const std::vector<ColorBlock> kept = pass.result;
  pass.Draw(Quality::kFast, 0, 2);
  EXPECT_TRUE(std::ranges::equal(BytesOf(SpanOf(kept)), BytesOf(SpanOf(pass.result))));
}

TEST(GlarePass, AStreamAtRestGoesOnOnlyIfTheGlareIsAnimated) {
  const TestScene scene(LampScene());
  for (const bool animated : {false, true}) {
    Renderer renderer(scene.scene());
    const std::string options =
        LampView(animated ? "animated=true" : "animated=false") + kSmall + "set=refine.samples=2 ";
    ASSERT_OK(renderer.SetView(ViewOf(options)));
    for (int frame = 0; frame < 4; ++frame) {
      renderer.SetLiveClock(frame * 10);
      ASSERT_OK(renderer.RenderFrame());
    }
    EXPECT_EQ(renderer.converged(), !animated);
    EXPECT_EQ(Must(renderer.ReadLinear()).values, scene.Linear(options + "time=30").values);
  }
}

TEST(GlarePass, WorksAfterEgl) {
  const TestScene scene(LampScene());
  Renderer renderer(
      Must(Scene::Open(scene.pack_path(), "lamp", Must(StartBackend(BackendKind::kEgl)))));
  const std::string options = LampView("strength=1") + kSmall;
  ASSERT_OK(renderer.SetView(ViewOf(options)));
  ASSERT_OK(renderer.RenderFrame());
  EXPECT_LT(RelativeDifference(Must(renderer.ReadLinear()), scene.Linear(options)), 1e-3);
}

}  // namespace
}  // namespace afar
