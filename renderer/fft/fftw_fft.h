#pragma once

#include "renderer/fft/fft.h"

namespace afar {

// For a device whose kernels run on the CPU. Use MakeFft().
absl::StatusOr<std::unique_ptr<Fft>> MakeFftwFft(Device& device, const FftShape& shape);

}  // namespace afar
