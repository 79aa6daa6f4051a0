#include "renderer/temporal/accumulate_pass.h"

#include "afar/v1/view.pb.h"
#include "renderer/base/random.h"
#include "renderer/frame/quality.h"
#include "renderer/temporal/accumulate_kernel.h"
#include "renderer/temporal/motion_pass.h"

namespace afar {
namespace {

constexpr BufferName<ColorBlock> kCarried = {"carried"};

bool Carries(const Frame& frame) {
  return frame.sample == 0 && frame.history.lit_frames > 0 &&
         AntiAliasesInMotion(frame.view, frame.quality);
}

class AccumulatePass final : public Pass {
 public:
  explicit AccumulatePass(bool favours_late) : haste_(favours_late ? 4 : 1) {}

  const char* Stage() const override { return "temporal"; }

  absl::Status Prepare(Frame& frame) override {
    frame.wants_motion |= Carries(frame);
    return absl::OkStatus();
  }

  absl::Status Run(const Frame& frame) override {
    if (Carries(frame)) return Carry(frame);
    if (frame.sample == 0) {
      // The mean of one sample needs no work.
      frame.buffers.Swap(kRadiance, kResolved);
      frame.buffers.Swap(kCoverage, kResolvedCoverage);
      return absl::OkStatus();
    }
    AccumulateKernel kernel = {.weight = haste_ / (ToFloat(frame.sample) + haste_)};
    AFAR_ASSIGN_OR_RETURN(kernel.sample, frame.buffers.Get(kRadiance));
    AFAR_ASSIGN_OR_RETURN(kernel.mean, frame.buffers.Get(kResolved));
    if (frame.view.settings().background().transparent()) {
      AFAR_ASSIGN_OR_RETURN(kernel.coverage, frame.buffers.Get(kCoverage));
      AFAR_ASSIGN_OR_RETURN(kernel.mean_coverage, frame.buffers.Get(kResolvedCoverage));
    }
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

 private:
  static absl::Status Carry(const Frame& frame) {
    CarryKernel kernel = {.least_weight = 1 / (ToFloat(frame.history.lit_frames) + 1)};
    AFAR_ASSIGN_OR_RETURN(kernel.reprojection, FindReprojection(frame, frame.history.lit_frames));
    AFAR_ASSIGN_OR_RETURN(kernel.sample, frame.buffers.Get(kRadiance));
    AFAR_ASSIGN_OR_RETURN(kernel.last, frame.buffers.Get(kResolved));
    AFAR_ASSIGN_OR_RETURN(kernel.result, frame.buffers.Get(kCarried));
    frame.buffers.Swap(kCarried, kResolved);
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

  const float haste_;
};

}  // namespace

std::unique_ptr<Pass> MakeAccumulatePass(bool favours_late) {
  return std::make_unique<AccumulatePass>(favours_late);
}

bool AntiAliasesInMotion(const v1::View& view, Quality quality) {
  const v1::Settings& settings = view.settings();
  return view.aov() == v1::AOV_COLOR && view.mode() != v1::MODE_REFERENCE &&
         settings.refine().anti_aliasing() && !settings.background().transparent() &&
         IsOn(settings.refine().in_motion(), quality != Quality::kFast);
}

Vec2 SamplePointOf(const Frame& frame) {
  // The path tracer chooses its own point in each pixel.
  if (frame.view.mode() == v1::MODE_REFERENCE || !frame.view.settings().refine().anti_aliasing()) {
    return EvenPoint(0);
  }
  return EvenPoint(Carries(frame) ? frame.history.lit_frames : frame.sample);
}

}  // namespace afar
