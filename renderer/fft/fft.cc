#include "renderer/fft/fft.h"

#include "common/status.h"
#include "renderer/fft/cuda_fft.h"
#include "renderer/fft/fftw_fft.h"
#include "renderer/fft/library_call.h"

namespace afar {

absl::StatusOr<std::unique_ptr<Fft>> MakeFft(Device& device, const FftShape& shape) {
  if (shape.width == 0 || shape.height == 0 || (shape.width | shape.height) % kMaxLanes != 0) {
    return absl::InvalidArgumentError(absl::StrCat("a Fourier transform of ", shape.width, "x",
                                                   shape.height,
                                                   " values needs sides that are multiples of 16"));
  }
#if AFAR_WITH_CUDA
  bool is_gpu = false;
  AFAR_RETURN_IF_ERROR(
      CallAsKernel(device, 1, 1, [&](bool on_gpu, uint32_t, uint32_t) { is_gpu = on_gpu; }));
  if (is_gpu) return MakeCudaFft(device, shape);
#endif
  return MakeFftwFft(device, shape);
}

uint32_t FastFftSize(uint32_t size) {
  for (uint32_t groups = Max((size + kMaxLanes - 1) / kMaxLanes, 1U);; ++groups) {
    uint32_t rest = groups;
    for (const uint32_t prime : {2U, 3U, 5U, 7U}) {
      while (rest % prime == 0) rest /= prime;
    }
    if (rest == 1) return groups * kMaxLanes;
  }
}

}  // namespace afar
