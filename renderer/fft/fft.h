#pragma once

#include <absl/status/statusor.h>

#include <memory>

#include "renderer/device/device.h"

namespace afar {

// A plane of values, row by row. A complex value is two floats, the real part first.
struct FftShape {
  // Multiples of 16: see FastFftSize().
  uint32_t width = 0;
  uint32_t height = 0;
  // If so, the plane holds real values, and its spectrum only the columns from 0 to width / 2.
  bool real = false;

  // In floats, for the values and for their spectrum.
  uint32_t Stride() const { return real ? width + kMaxLanes : 2 * width; }
  size_t Floats() const { return size_t{Stride()} * height; }

  bool operator==(const FftShape&) const = default;
};

// Two-dimensional Fourier transforms of one shape, in place, in a device's memory. They take effect
// in order with the thread's kernels. One thread uses it at a time.
class Fft {
 public:
  virtual ~Fft() = default;

  // `plane` is aligned to 64 bytes. Neither scales, so the two multiply by width times height.
  virtual absl::Status Forward(float* plane) = 0;
  virtual absl::Status Inverse(float* plane) = 0;
};

// With cuFFT on a CUDA device, and with FFTW on any other. `device` must outlive the result.
absl::StatusOr<std::unique_ptr<Fft>> MakeFft(Device& device, const FftShape& shape);

// The least multiple of 16 from `size` on that has no prime factor above 7.
uint32_t FastFftSize(uint32_t size);

}  // namespace afar
