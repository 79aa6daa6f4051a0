#include "renderer/pipeline/backend.h"

#include <cstdlib>

#include "renderer/device/cpu_device.h"
#include "renderer/egl/egl_context.h"
#include "renderer/egl/resolve_kernel.h"
#include "renderer/pipeline/trial.h"
#include "tests/support/status_matchers.h"
#include "tests/support/strict_device.h"
#include "tests/support/wrapped_device.h"

namespace afar {
namespace {

std::shared_ptr<Backend> EglWith(std::unique_ptr<Device> device) {
  auto backend = std::make_shared<Backend>();
  backend->kind = BackendKind::kEgl;
  backend->device = std::move(device);
  backend->egl = Must(EglContext::Create(Must(ListEglDevices()).back()));
  return backend;
}

// As if the rasteriser's picture reached the kernels two rows out of place.
class SlippingDevice final : public WrappedDevice {
 public:
  absl::Status Run(const KernelCode& code, const void* kernel, uint32_t count) override {
    if (code.one_lane != CodeOf<ResolveIdsKernel>().one_lane)
      return WrappedDevice::Run(code, kernel, count);
    ResolveIdsKernel slipped = *static_cast<const ResolveIdsKernel*>(kernel);
    std::vector<uint32_t> ids(2 * 2 * slipped.grid.BlockColumns() * kBlockSide);
    ids.insert(ids.end(), slipped.ids, slipped.ids + 2 * count);
    slipped.ids = ids.data();
    return WrappedDevice::Run(code, &slipped, count);
  }
};

TEST(Backend, EglStartsWhenAskedFor) {
  const auto backend = Must(StartBackend(BackendKind::kEgl));
  EXPECT_EQ(backend->kind, BackendKind::kEgl);
  EXPECT_THAT(backend->description, testing::HasSubstr(backend->egl->renderer()));
}

TEST(Backend, AutoShunsSoftwareAndSaysWhatItPassedOver) {
  const auto backend = Must(StartBackend(BackendKind::kAuto));
  EXPECT_TRUE(backend->egl == nullptr || backend->egl->is_hardware());
  std::vector<testing::Matcher<std::string>> reasons;
  if (backend->kind != BackendKind::kCuda) reasons.push_back(testing::StartsWith("cuda: "));
  if (backend->kind == BackendKind::kCpu) reasons.push_back(testing::StartsWith("egl: "));
  EXPECT_THAT(backend->passed_over, testing::ElementsAreArray(reasons));
}

TEST(Backend, WithoutAnEglDriverItFailsInSilence) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");  // A new process, which has loaded no driver.
  const auto run = [] {
    setenv("__EGL_VENDOR_LIBRARY_FILENAMES", "/dev/null", 1);
    const bool refused = FailsWith(StartBackend(BackendKind::kEgl), absl::StatusCode::kUnavailable,
                                   "the egl back end cannot start: no installed EGL driver");
    std::_Exit(refused && Must(StartBackend(BackendKind::kAuto))->kind == BackendKind::kCpu ? 0
                                                                                            : 1);
  };
  EXPECT_EXIT(run(), testing::ExitedWithCode(0), testing::Eq(""));
}

// The nearest that a machine without a GPU comes to the cuda back end.
TEST(Trial, PassesEglWithTheStrictDevice) { EXPECT_OK(RunTrial(EglWith(MakeStrictDevice()))); }

TEST(Trial, CatchesAPictureOutOfPlace) {
  EXPECT_TRUE(FailsWith(RunTrial(EglWith(std::make_unique<SlippingDevice>())),
                        absl::StatusCode::kInternal, "of its pixels differ"));
}

}  // namespace
}  // namespace afar
