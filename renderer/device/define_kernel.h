#pragma once

// For the files listed under KERNELS in CMake, which are compiled once per target. Such a file
// holds includes and AFAR_DEFINE_KERNEL lines, and what it includes stays free of protobuf and
// Abseil: nvcc reads it too.

#include "renderer/base/lanes.h"
#include "renderer/device/kernel.h"
#if defined(AFAR_KERNEL_AVX2) || defined(AFAR_KERNEL_AVX512)
#include "renderer/base/wide_lanes.h"
#endif

namespace afar {

template <class F, class Kernel>
AFAR_HD void RunItems(const Kernel& kernel, uint32_t begin, uint32_t end) {
  if constexpr (LaneKernel<Kernel>) {
    for (uint32_t first = begin; first < end; first += kLaneCount<F>) kernel.template Run<F>(first);
  } else {
    for (uint32_t index = begin; index < end; ++index) kernel.Run(index);
  }
}

#if defined(AFAR_KERNEL_CUDA)

inline constexpr uint32_t kThreadsPerBlock = 128;

template <class Kernel>
__global__ void __launch_bounds__(kThreadsPerBlock)
    RunOnGpu(const __grid_constant__ Kernel kernel, uint32_t begin, uint32_t end) {
  const uint64_t index = begin + uint64_t{blockIdx.x} * kThreadsPerBlock + threadIdx.x;
  if (index < end) RunItems<float>(kernel, index, index + 1);
}

template <class Kernel, KernelTarget kTarget>
void RunKernel(const void* kernel, uint32_t begin, uint32_t end) {
  static_assert(sizeof(Kernel) <= 4000, "kernel arguments must fit in 4 KB");
  const uint32_t blocks = (end - begin - 1) / kThreadsPerBlock + 1;
  RunOnGpu<<<blocks, kThreadsPerBlock, 0, cudaStreamPerThread>>>(
      *static_cast<const Kernel*>(kernel), begin, end);
}

#define AFAR_DEFINE_KERNEL(Kernel) \
  template void RunKernel<Kernel, KernelTarget::kCuda>(const void*, uint32_t, uint32_t)

#elif defined(AFAR_KERNEL_AVX2) || defined(AFAR_KERNEL_AVX512)

inline constexpr uint32_t kWideLanes = HWY_NAMESPACE::kWidth;
static_assert(kWideLanes == 8 || kWideLanes == 16, "the compiler flags select no wide target");

template <class Kernel, KernelTarget kTarget>
[[gnu::flatten]] void RunKernel(const void* kernel, uint32_t begin, uint32_t end) {
  // Wide stores may alias anything but a local, so only a copy lets work move out of the loop.
  const Kernel copy = *static_cast<const Kernel*>(kernel);
  RunItems<HWY_NAMESPACE::WideFloat>(copy, begin, end);
}

#define AFAR_DEFINE_KERNEL(Kernel)                                                                \
  template void RunKernel<Kernel, kWideLanes == 8 ? KernelTarget::kAvx2 : KernelTarget::kAvx512>( \
      const void*, uint32_t, uint32_t)

#else

template <class Kernel>
void RunOneLane(const void* kernel, uint32_t begin, uint32_t end) {
  RunItems<float>(*static_cast<const Kernel*>(kernel), begin, end);
}

template <class Kernel>
KernelCode CodeOf() {
  KernelCode code = {.one_lane = RunOneLane<Kernel>, .grain = 2048};
#if AFAR_WITH_WIDE_LANES
  code.avx2 = RunKernel<Kernel, KernelTarget::kAvx2>;
  code.avx512 = RunKernel<Kernel, KernelTarget::kAvx512>;
#endif
#if AFAR_WITH_CUDA
  if constexpr (!requires { Kernel::kHostOnly; })
    code.cuda = RunKernel<Kernel, KernelTarget::kCuda>;
#endif
  if constexpr (requires { Kernel::kGrain; }) {
    static_assert(!LaneKernel<Kernel> || Kernel::kGrain % kMaxLanes == 0);
    code.grain = Kernel::kGrain;
  }
  return code;
}

// Goes in namespace afar, once for each kernel.
#define AFAR_DEFINE_KERNEL(Kernel) template KernelCode CodeOf<Kernel>()

#endif

}  // namespace afar
