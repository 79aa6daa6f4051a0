#include "renderer/post/tone_pass.h"

#include "afar/v1/view.pb.h"
#include "renderer/post/exposure_kernels.h"
#include "renderer/post/tone_kernel.h"

namespace afar {
namespace {

uint32_t MeterItems(const PixelGrid& grid) {
  return (grid.BlockCount() - 1) / MeterKernel::kBlocksPerItem + 1;
}

class TonePass final : public Pass {
 public:
  const char* Stage() const override { return "tone"; }

  absl::Status Run(const Frame& frame) override {
    const v1::ToneSettings& settings = frame.view.settings().tone();
    if (exposure_.size() == 0) {
      AFAR_ASSIGN_OR_RETURN(exposure_, DeviceArray<float>::Allocate(frame.device, 1));
    }
    ToneKernel tone = {.neutral = settings.curve() == v1::TONE_CURVE_NEUTRAL,
                       .exposure = exposure_.data()};
    AFAR_ASSIGN_OR_RETURN(tone.light, frame.buffers.Get(frame.picture));
    AFAR_ASSIGN_OR_RETURN(tone.display, frame.buffers.Get(kDisplay));
    if (frame.view.settings().background().transparent()) {
      AFAR_ASSIGN_OR_RETURN(tone.coverage, frame.buffers.Get(kResolvedCoverage));
    }

    ExposureKernel expose = {.extra_stops = settings.exposure_stops(),
                             .exposure = exposure_.data()};
    if (settings.auto_exposure()) {
      AFAR_RETURN_IF_ERROR(Meter(frame, tone.light));
      expose.readings = readings_.span();
    }
    AFAR_RETURN_IF_ERROR(Launch(frame.device, expose, 1));
    return Launch(frame.device, tone, frame.grid.ItemCount());
  }

 private:
  absl::Status Meter(const Frame& frame, const ColorBlock* light) {
    const uint32_t items = MeterItems(frame.grid);
    if (readings_.size() != items) {
      AFAR_ASSIGN_OR_RETURN(readings_, DeviceArray<MeterReading>::Allocate(frame.device, items));
    }
    return Launch(frame.device, MeterKernel{frame.grid.BlockCount(), light, readings_.data()},
                  items);
  }

  // Both stay on the device, so that a GPU never waits for the host.
  DeviceArray<MeterReading> readings_;
  DeviceArray<float> exposure_;
};

}  // namespace

std::unique_ptr<Pass> MakeTonePass() { return std::make_unique<TonePass>(); }

absl::StatusOr<float> MeteredStops(FrameBuffers& buffers, BufferName<ColorBlock> picture,
                                   const PixelGrid& grid) {
  AFAR_ASSIGN_OR_RETURN(const auto light, buffers.Download(picture));
  std::vector<MeterReading> readings(MeterItems(grid));
  const MeterKernel meter = {grid.BlockCount(), light.data(), readings.data()};
  for (uint32_t i = 0; i < readings.size(); ++i) meter.Run(i);
  float exposure = 1;
  ExposureKernel{SpanOf(readings), 0, &exposure}.Run(0);
  return std::log2(exposure);
}

}  // namespace afar
