#include "renderer/glare/observer.h"

#include "renderer/device/cpu_device.h"
#include "renderer/glare/eye/pupil.h"
#include "tests/renderer/glare/lamp_scene.h"

namespace afar {
namespace {

class GlareObserverTest : public testing::Test {
 protected:
  EyePose See(double seconds, float luminance, const std::string& options = "",
              uint32_t sample = 0) {
    const v1::View view = Must(scene_.scene()->Resolve(
        ViewOf(LampView("white_luminance=10 adaptation_seconds=2") + options)));
    const Frame frame = {.device = *device_,
                         .buffers = buffers_,
                         .view = view,
                         .camera = Camera::Create(view.camera(), {192, 192}),
                         .sample = sample,
                         .seconds = seconds};
    return observer_.See(frame, luminance);
  }

  TestScene scene_{LampScene()};
  std::unique_ptr<Device> device_ = MakeCpuDevice();
  FrameBuffers buffers_{*device_};
  GlareObserver observer_;
};

TEST_F(GlareObserverTest, ThePupilLagsBehindTheLightOnlyWhileTimePasses) {
  EXPECT_NEAR(See(5, 10).pupil_millimeters, 2.399, 0.006);
  EXPECT_NEAR(See(7, 0).pupil_millimeters, AdaptedPupil(100 * std::exp(-1.0f)), 0.006);
  EXPECT_NEAR(See(7, 0.1f).pupil_millimeters, 3.760, 0.006);
  EXPECT_NEAR(See(-1e300, 10).pupil_millimeters, 2.399, 0.006);
  EXPECT_NEAR(See(1e300, 0.01f).pupil_millimeters, 4.9, 0.006);
}

TEST_F(GlareObserverTest, LaterSamplesOfARecordedViewKeepItsLag) {
  See(5, 0.1f);
  EXPECT_NEAR(See(5, 10, "", 3).pupil_millimeters, 2.399, 0.006);
  See(7, 0);
  EXPECT_NEAR(See(7, 0, "", 3).pupil_millimeters, AdaptedPupil(100 * std::exp(-1.0f)), 0.006);
}

TEST_F(GlareObserverTest, ATurnOfTheCameraStirsTheVitreous) {
  See(0, 1);
  EXPECT_EQ(Length(See(0.1, 1).vitreous_turn), 0);
  const Vec3 stirred = See(0.2, 1, "target=0.1,0,0").vitreous_turn;
  EXPECT_GT(Abs(stirred.y), 0.005);
  EXPECT_NEAR(stirred.x, 0, 1e-6);
  EXPECT_LT(Length(See(3, 1, "target=0.1,0,0").vitreous_turn), 1e-5);
  EXPECT_LT(Length(See(3.1, 1, "set=glare.head_motion=0").vitreous_turn), 1e-5);
}

}  // namespace
}  // namespace afar
