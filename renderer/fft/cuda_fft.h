#pragma once

#include "renderer/fft/fft.h"

namespace afar {

// For a CUDA device, in a build that has CUDA. The first call loads cuFFT. Use MakeFft().
absl::StatusOr<std::unique_ptr<Fft>> MakeCudaFft(Device& device, const FftShape& shape);

}  // namespace afar
